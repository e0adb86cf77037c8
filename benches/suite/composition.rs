//! One composition costs the same however many casts came before it.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion};
use lariat_vm::coercion::{ClassifierRef, Descriptor, Descriptors, Ground, Plans, Shape, SlotScopes};
use lariat_vm::{Base, Binder, Limit, ScopeId, Scopes, Span};

/// The casts of `A -> A` out to `★ -> ★` and back.
fn round_trip(table: &mut Descriptors, with_code: bool) -> Result<[Descriptor; 2], Limit> {
    let (label, scope) = (table.label(Span::default())?, ClassifierRef::Slot(0));
    let int = Ground::Base(Base::Int);
    let mut inject = table.hypercoercion(int, None, Descriptor::IDENTITY, true)?;
    let mut project = table.hypercoercion(int, Some(label), Descriptor::IDENTITY, false)?;
    if with_code {
        let tag = table.middle(Shape::Code { ty: inject, check: None, tag: Some(scope) })?;
        let check = table.middle(Shape::Code { ty: project, check: Some((scope, label)), tag: None })?;
        inject = table.hypercoercion(Ground::Code, None, tag, true)?;
        project = table.hypercoercion(Ground::Code, Some(label), check, false)?;
    }
    let out = table.middle(Shape::Function { argument: project, result: inject })?;
    Ok([out, table.middle(Shape::Function { argument: inject, result: project })?])
}

pub fn composition(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("composition");
    for (name, with_code) in [("Int -> Int", false), ("code -> code, a fresh scope each trip", true)] {
        for earlier in [1, 1000, 1_000_000] {
            let (mut table, mut plans, mut scopes) = (Descriptors::default(), Plans::default(), Scopes::default());
            let casts = round_trip(&mut table, with_code).expect("the table has room");
            let (mut proxy, mut slots) = (Descriptor::IDENTITY, SlotScopes::new());
            let mut trip = |scopes: &mut Scopes, scope: ScopeId| {
                for cast in casts {
                    slots.extend(with_code.then_some(scope));
                    proxy = plans.compose(&mut table, scopes, (proxy, cast), &mut slots).expect("the table has room");
                }
                proxy
            };
            let mut scope = ScopeId::EMPTY;
            for _ in 0..earlier {
                scope = scopes.open(ScopeId::EMPTY, Binder::new(0));
                trip(&mut scopes, scope);
                scopes.close();
            }
            group.bench_function(BenchmarkId::new(name, earlier), |timer| {
                timer.iter(|| trip(&mut scopes, black_box(scope)))
            });
        }
    }
}
