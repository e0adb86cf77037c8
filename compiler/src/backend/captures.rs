//! What each flat closure must hold.
//!
//! A function that captures nothing needs no closure, and so need not be captured itself. The search starts from the
//! guess that no function needs one, and withdraws it function by function.

use hashbrown::{HashMap, HashSet};
use lariat_vm::{Counted, Limit};

use super::usage::{LambdaId, Local, Role, Usage};

/// Flat closures nested n deep can hold n² values between them.
const MOST_CAPTURES: usize = 10_000_000;

/// `uses` pairs each variable with a function that mentions it and does not own it.
pub fn find_captures(usage: &mut Usage, mut uses: Vec<(Local, LambdaId)>) -> Result<(), Limit> {
    let mut waiting: HashMap<LambdaId, Vec<(Local, LambdaId)>> = HashMap::new();
    let mut captured = HashSet::new();
    while let Some((local, user)) = uses.pop() {
        let info = *usage.info(local);
        let is_itself = matches!(info.role, Role::Function { lambda, bare: true, .. } if lambda == user);
        if info.once || is_itself || info.owner == Some(user) || matches!(info.role, Role::Constant(_)) {
            continue;
        }
        if let Some(function) = usage.closed_function(local) {
            waiting.entry(function).or_default().push((local, user));
        } else if captured.insert((local, user)) {
            if captured.len() > MOST_CAPTURES {
                return Err(Limit::Capacity { what: Counted::Captures, most: MOST_CAPTURES });
            }
            let lambda = &mut usage.lambdas[user.index()];
            lambda.captures.push(local);
            uses.extend(lambda.parent.map(|parent| (local, parent)));
            uses.extend(waiting.remove(&user).unwrap_or_default());
        }
    }
    Ok(())
}
