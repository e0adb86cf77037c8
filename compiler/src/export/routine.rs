//! A C function of the exported file, and the C that calls it on another stack.

use std::fmt::Write;

use super::names::Scope;
use super::syntax::{declaration, list};

pub struct Parameter {
    pub c_type: String,
    pub name: String,
}

impl Parameter {
    pub fn new(c_type: &str, name: &str) -> Parameter {
        Parameter { c_type: c_type.to_owned(), name: name.to_owned() }
    }

    pub fn declaration(&self) -> String {
        declaration(&self.c_type, &self.name)
    }
}

pub struct Routine {
    pub name: String,
    /// Whether `lr_run *run` comes before the parameters.
    pub takes_run: bool,
    pub parameters: Vec<Parameter>,
    /// `None` is `void`.
    pub result: Option<String>,
    /// Whole lines.
    pub body: String,
    /// Whether it begins by checking for room on the stack. Every cycle of calls has one that does.
    pub is_recursive: bool,
}

/// An `lr_task` that makes one call of a routine, whose arguments and `result` are in a struct.
pub struct Task {
    pub name: String,
    pub call_type: String,
    pub definition: String,
}

impl Task {
    /// Declares the struct, with these arguments.
    pub fn prepare(&self, variable: &str, arguments: &[String]) -> String {
        let members = arguments.iter().enumerate().map(|(index, argument)| format!(".a{index} = {argument}"));
        let members = if arguments.is_empty() { "0".to_owned() } else { list(members) };
        format!("{} {variable} = {{{members}}};", self.call_type)
    }
}

/// The parts of the file that routines are written to.
#[derive(Default)]
pub struct Listing {
    pub prototypes: String,
    pub definitions: String,
    /// What a reader can skip.
    pub plumbing: String,
}

impl Routine {
    fn head(&self, name: &str, parameters: impl Iterator<Item = String>) -> String {
        let parameters = list(self.takes_run.then(|| "lr_run *run".to_owned()).into_iter().chain(parameters));
        let name = declaration(self.result.as_deref().unwrap_or("void"), name);
        format!("{name}({})", if parameters.is_empty() { "void" } else { &parameters })
    }

    /// The routine must take the run.
    pub fn task(&self, scope: &mut Scope<'_>) -> Task {
        let stem = self.name.trim_start_matches("lr_");
        let (name, call_type) = (scope.claim(&format!("lr_task_{stem}")), scope.claim(&format!("lr_call_{stem}")));
        let members: String = self.numbered_parameters().map(|member| member + "; ").collect();
        let result = declaration(self.result.as_deref().unwrap_or("char"), "result");
        let arguments: String = (0..self.parameters.len()).map(|index| format!(", _call->a{index}")).collect();
        let store = if self.result.is_some() { "_call->result =" } else { "(void)_call;" };
        let definition = format!(
            "typedef struct {{ {members}{result}; }} {call_type};\n\
             static void {name}(lr_run *run, void *_address) {{\n    \
                 {call_type} *_call = _address;\n    \
                 {store} {}(run{arguments});\n\
             }}\n\n",
            self.name
        );
        Task { name, call_type, definition }
    }

    fn numbered_parameters(&self) -> impl Iterator<Item = String> {
        self.parameters.iter().enumerate().map(|(index, one)| declaration(&one.c_type, &format!("a{index}")))
    }

    pub fn write(&self, scope: &mut Scope<'_>, listing: &mut Listing) {
        let head = self.head(&self.name, self.parameters.iter().map(Parameter::declaration));
        writeln!(listing.prototypes, "static {head};").unwrap_or_default();
        let check = if self.is_recursive { self.stack_check(scope, listing) } else { String::new() };
        write!(listing.definitions, "static {head} {{\n{check}{}}}\n\n", self.body).unwrap_or_default();
    }

    fn stack_check(&self, scope: &mut Scope<'_>, listing: &mut Listing) -> String {
        let (task, deeper) =
            (self.task(scope), scope.claim(&format!("lr_deeper_{}", self.name.trim_start_matches("lr_"))));
        let head = self.head(&deeper, self.numbered_parameters());
        writeln!(listing.prototypes, "static LR_NOINLINE {head};").unwrap_or_default();
        let numbered: Vec<String> = (0..self.parameters.len()).map(|index| format!("a{index}")).collect();
        let give = if self.result.is_some() { "    return call.result;\n" } else { "" };
        write!(
            listing.plumbing,
            "{}static LR_NOINLINE {head} {{\n    {}\n    lr_go_deeper(run, {}, &call);\n{give}}}\n\n",
            task.definition,
            task.prepare("call", &numbered),
            task.name
        )
        .unwrap_or_default();
        let call =
            format!("{deeper}({})", list(["run"].into_iter().chain(self.parameters.iter().map(|one| &*one.name))));
        let leave = if self.result.is_some() { format!("return {call};") } else { format!("{{ {call}; return; }}") };
        format!("    if (LR_STACK_POINTER < run->stack_floor) {leave}\n")
    }
}
