//! Random first-order programs. Effects turn up in any operand, so that a slip in the order of evaluation shows, and
//! so do writes that would free an object too early.

use fastrand::Rng;

const DECLARATIONS: &str = "\
type Colour = Red | Green | Blue
type Pair = { count : Int, label : String }
type Tree = Leaf | Weight of Float | Node of Tree * Pair * Tree
";

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Float,
    Bool,
    Unit,
    String,
    Colour,
    Pair,
    Tree,
    Tuple(Box<Type>, Box<Type>),
    Array(Box<Type>),
    Ref(Box<Type>),
}

impl Type {
    fn text(&self) -> String {
        match self {
            Type::Int => "Int".into(),
            Type::Float => "Float".into(),
            Type::Bool => "Bool".into(),
            Type::Unit => "Unit".into(),
            Type::String => "String".into(),
            Type::Colour => "Colour".into(),
            Type::Pair => "Pair".into(),
            Type::Tree => "Tree".into(),
            Type::Tuple(left, right) => format!("({} * {})", left.text(), right.text()),
            Type::Array(element) => format!("(Array {})", element.text()),
            Type::Ref(contents) => format!("(Ref {})", contents.text()),
        }
    }

    fn holds_a_cell(&self) -> bool {
        match self {
            Type::Ref(_) => true,
            Type::Array(element) => element.holds_a_cell(),
            Type::Tuple(left, right) => left.holds_a_cell() || right.holds_a_cell(),
            _ => false,
        }
    }
}

#[derive(Clone)]
struct Binding {
    /// A variable, or a function with any arguments that are not free to choose.
    text: String,
    parameters: Vec<Type>,
    ty: Type,
}

struct Generator {
    dice: Rng,
    bindings: Vec<Binding>,
    names: usize,
    depth: usize,
}

/// A quote that runs the one of its `parts` that `arg 0` names, since an error in one would hide the rest.
pub fn program(seed: u64, parts: usize) -> String {
    let mut generator = Generator { dice: Rng::with_seed(seed), bindings: Vec::new(), names: 0, depth: 0 };
    let mut part = |index: usize| {
        generator.depth = generator.dice.usize(2..=4);
        format!("  let part () = {} in if arg 0 = \"{index}\" then part ();\n", generator.part())
    };
    format!("{DECLARATIONS}``{}''\n", (0..parts).map(&mut part).collect::<String>())
}

impl Generator {
    /// Some state, some work, and then all of the state.
    fn part(&mut self) -> String {
        let mut text = String::new();
        for _ in 0..3 {
            let contents = Box::new(self.any_type(1));
            let ty = if self.dice.bool() { Type::Ref(contents) } else { Type::Array(contents) };
            let value = self.leaf(&ty);
            text += &format!("let {} = {value} in ", self.bind(ty));
        }
        for _ in 0..2 {
            text += &format!("print {}; ", self.any_term());
        }
        let shown = |it: Binding| format!("{}{}", if let Type::Ref(_) = it.ty { "!" } else { "" }, it.text);
        format!("{text}print ({})", self.bindings.drain(..).map(shown).collect::<Vec<_>>().join(", "))
    }

    fn pick(&mut self, words: &'static str) -> &'static str {
        self.dice.choice(words.split(' ').collect::<Vec<_>>()).unwrap()
    }

    fn any_type(&mut self, depth: usize) -> Type {
        if depth > 0 && !self.bindings.is_empty() && self.dice.bool() {
            return match self.dice.choice(&self.bindings).unwrap().ty.clone() {
                Type::Array(contents) | Type::Ref(contents) if self.dice.bool() => *contents,
                ty => ty,
            };
        }
        let kind = self.dice.usize(..if depth == 0 { 11 } else { 15 });
        let mut part = || Box::new(self.any_type(depth - 1));
        match kind {
            0..=2 => Type::Int,
            3 => Type::Float,
            4 => Type::Bool,
            5 => Type::Unit,
            6 | 7 => Type::String,
            8 => Type::Colour,
            9 => Type::Pair,
            10 => Type::Tree,
            11 | 12 => Type::Tuple(part(), part()),
            13 => Type::Array(part()),
            _ => Type::Ref(part()),
        }
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("{}{}", self.pick("x t y j"), self.names)
    }

    fn bind(&mut self, ty: Type) -> String {
        let text = self.name();
        self.bindings.push(Binding { text: text.clone(), parameters: Vec::new(), ty });
        text
    }

    /// What `make` binds goes out of scope afterwards.
    fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bindings.len();
        let made = make(self);
        self.bindings.truncate(outer);
        made
    }

    /// Fills each `@` with a term of the next type.
    fn form(&mut self, template: &str, types: &[&Type]) -> String {
        let mut pieces = template.split('@');
        let first = pieces.next().unwrap().to_owned();
        types.iter().zip(pieces).fold(first, |text, (ty, piece)| text + &self.term(ty) + piece)
    }

    fn any_term(&mut self) -> String {
        let ty = self.any_type(2);
        self.term(&ty)
    }

    fn term(&mut self, ty: &Type) -> String {
        if self.depth == 0 || self.dice.u8(..10) == 0 {
            return self.leaf(ty);
        }
        self.depth -= 1;
        let text = self.scoped(|this| if this.dice.bool() { this.own_form(ty) } else { this.any_form(ty) });
        self.depth += 1;
        format!("({text})")
    }

    fn leaf(&mut self, ty: &Type) -> String {
        let read = |it: &Binding| match &it.ty {
            _ if !it.parameters.is_empty() => None,
            own if own == ty => Some(it.text.clone()),
            Type::Ref(contents) if **contents == *ty => Some(format!("(!{})", it.text)),
            Type::Array(element) if **element == *ty => Some(format!("{}.(0)", it.text)),
            _ => None,
        };
        let reads: Vec<String> = self.bindings.iter().filter_map(read).collect();
        if let Some(read) = self.dice.choice(reads).filter(|_| self.dice.u8(..5) > 0) {
            return read;
        }
        match ty {
            Type::Int if self.dice.u8(..40) == 0 => self.pick("4611686018427387903 (-4611686018427387903) 0").into(),
            Type::Int => self.pick("1 2 3 7 (-1) (-5) 100").into(),
            Type::Float => self.pick("0.0 (-0.0) 1.0 0.1 (-2.5) 1e300 3e-7").into(),
            Type::Bool => self.pick("true false").into(),
            Type::Unit => "()".into(),
            Type::String => self.pick(r#""" "a" "é\n" ("b"^"c") (show(7))"#).into(),
            Type::Colour => self.pick("Red Green Blue").into(),
            Type::Pair => format!("{{ count = {}, label = {} }}", self.leaf(&Type::Int), self.leaf(&Type::String)),
            Type::Tree => self.pick("Leaf (Weight(-1.0))").into(),
            Type::Tuple(left, right) => format!("({}, {})", self.leaf(left), self.leaf(right)),
            Type::Array(element) => format!("[|{}, {}|]", self.leaf(element), self.leaf(element)),
            Type::Ref(contents) => format!("(ref {})", self.leaf(contents)),
        }
    }

    fn index(&mut self) -> String {
        let index = self.term(&Type::Int);
        if self.dice.u8(..30) == 0 { index } else { format!("bit_and {index} 1") }
    }

    /// A form that only this type has.
    fn own_form(&mut self, ty: &Type) -> String {
        use Type::*;
        let (other, operator) = (self.any_type(2), self.pick("+ - * / + -"));
        match (ty, self.dice.u8(..6)) {
            (Int, 0) => self.form("length @", &[&Array(other.into())]),
            (Int, 1) => {
                let (template, operand) = self.dice.choice([("@.count", Pair), ("string_length @", String)]).unwrap();
                self.form(template, &[&operand])
            }
            (Int, 2) if !other.holds_a_cell() => self.form("compare @ @", &[&other, &other]),
            (Int | Float, 3) => {
                let template = self.dice.choice(["abs @", "- @", "min @ @", "max @ @"]).unwrap();
                self.form(template, &[ty, ty])
            }
            (Float, 0) => self.form("sin (float @)", &[&Int]),
            (Int | Float, _) => self.form(&format!("@ {operator} @"), &[ty, ty]),
            (Bool, 0) => self.form("@ && not @", &[ty, ty]),
            (Bool, 1) => self.form("@ || @", &[ty, ty]),
            (Bool, 2 | 3) if !other.holds_a_cell() => self.form("@ = @", &[&other, &other]),
            (Bool, _) => {
                let ordered = self.dice.choice([Int, Int, Float, String, Tuple(Float.into(), String.into())]).unwrap();
                let template = format!("@ {} @", self.pick("< <= > >= <>"));
                self.form(&template, &[&ordered, &ordered])
            }
            (Unit, 0) => self.form("print @", &[&other]),
            (Unit, 1) => {
                let bounds = self.form("bit_and @ 1 to bit_and @ 3", &[&Int, &Int]);
                format!("for {} = {bounds} do {} done", self.bind(Int), self.term(ty))
            }
            (Unit, 2) => {
                let template =
                    format!("let {0} = ref 0 in while @ && !{0} < 2 do {0} := !{0} + 1; @ done", self.name());
                self.form(&template, &[&Bool, ty])
            }
            (Unit, 3) => {
                format!("{}.({}) <- {}", self.term(&Array(other.clone().into())), self.index(), self.term(&other))
            }
            (Unit, _) => self.form("@ := @", &[&Ref(other.clone().into()), &other]),
            (String, 0 | 1) => self.form("show @", &[&other]),
            (String, 2) => self.form("@.label", &[&Pair]),
            (String, _) => self.form("substring (@ ^ @ ^ \"...\") 1 2", &[ty, ty]),
            (Colour, _) => self.leaf(ty),
            (Pair, 0..3) => self.form("{ label = @, count = @ }", &[&String, &Int]),
            (Pair, _) => self.form("{ @ with label = @ }", &[ty, &String]),
            (Tree, 0) => self.form("Weight @", &[&Float]),
            (Tree, _) => self.form("Node (@, @, @)", &[ty, &Pair, ty]),
            (Tuple(left, right), _) => self.form("@, @", &[left, right]),
            (Array(element), 0..3) => self.form("[|@, @|]", &[element, element]),
            (Array(element), _) => self.form("array (2 + bit_and @ 1) @", &[&Int, element]),
            (Ref(contents), _) => self.form("ref @", &[contents]),
        }
    }

    /// A form that any type has.
    fn any_form(&mut self, ty: &Type) -> String {
        use Type::*;
        let functions = self.bindings.iter().filter(|it| it.ty == *ty && !it.parameters.is_empty());
        if let Some(function) = self.dice.choice(functions.cloned().collect::<Vec<_>>()).filter(|_| self.dice.bool()) {
            return self.call(&function);
        }
        let other = self.any_type(2);
        match self.dice.u8(..14) {
            0 | 1 => self.form("if @ then @ else @", &[&Bool, ty, ty]),
            2..=4 => self.form("@; @", &[&Unit, ty]),
            5 => self.form("!(@)", &[&Ref(ty.clone().into())]),
            6 => format!("{}.({})", self.term(&Array(ty.clone().into())), self.index()),
            7 => {
                let value = self.term(&other);
                format!("let {} = {value} in {}", self.bind(other), self.term(ty))
            }
            8 => {
                let value = self.term(&Tuple(other.clone().into(), ty.clone().into()));
                format!("let ({}, {}) = {value} in {}", self.bind(other), self.bind(ty.clone()), self.term(ty))
            }
            9 => {
                let (argument, annotation) = (self.term(&other), other.text());
                format!("(fun ({} : {annotation}). {}) {argument}", self.bind(other), self.term(ty))
            }
            10 => self.matching(ty),
            11 if self.dice.u8(..10) == 0 => self.form(&format!("fail @ : {}", ty.text()), &[&String]),
            _ => self.function(other, ty),
        }
    }

    fn call(&mut self, function: &Binding) -> String {
        function.parameters.iter().fold(function.text.clone(), |call, ty| format!("{call} {}", self.term(ty)))
    }

    /// Defines a function that counts down, and calls it.
    fn function(&mut self, other: Type, ty: &Type) -> String {
        let (name, parameters) = (self.name(), vec![other.clone(), ty.clone()]);
        let function =
            |count: &str| Binding { text: format!("{name} {count}"), parameters: parameters.clone(), ty: ty.clone() };
        let definition = self.scoped(|this| {
            let (count, first, second) = (this.bind(Type::Int), this.bind(other.clone()), this.bind(ty.clone()));
            let head = format!("({count} : Int) ({first} : {}) ({second} : {1}) : {1}", other.text(), ty.text());
            let (base, call) = (this.term(ty), this.call(&function(&format!("({count} - 1)"))));
            let step = if this.dice.bool() {
                call
            } else {
                format!("let {} = {call} in {}", this.bind(ty.clone()), this.term(ty))
            };
            format!("{head} = if {count} = 0 then {base} else ({step})")
        });
        self.bindings.push(function("1"));
        format!("let rec {name} {definition} in {}", self.call(&function("2")))
    }

    fn matching(&mut self, ty: &Type) -> String {
        let mut text = self.form("match (@, @) with", &[&Type::Tree, &Type::Colour]);
        for _ in 0..self.dice.usize(1..=3) {
            text += &self.scoped(|this| {
                let pattern = match this.dice.u8(..4) {
                    0 => "(Leaf, Red) | (Weight 1.0, _)".to_owned(),
                    1 => format!("(Weight {0}, Blue) | (Node (Weight {0}, _, _), _)", this.bind(Type::Float)),
                    2 => format!("(Node ({}, {{ label = {} }}, _), _)", this.bind(Type::Tree), this.bind(Type::String)),
                    _ => format!("({}, Green)", this.bind(Type::Tree)),
                };
                let guard = if this.dice.u8(..3) == 0 { this.form(" if @", &[&Type::Bool]) } else { String::new() };
                format!(" | {pattern}{guard} -> {}", this.term(ty))
            });
        }
        if self.dice.u8(..20) == 0 { text } else { text + &self.form(" | _ -> @", &[ty]) }
    }
}
