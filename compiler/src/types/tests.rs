use super::*;
use crate::symbols::Symbols;

fn free(index: usize) -> Classifier {
    Classifier::Free(ClassifierId::new(index))
}

fn text(symbols: &Symbols, ty: TypeId, limit: usize) -> String {
    type_text_with(symbols, ty, limit, &|_| "a".to_owned())
}

fn doubled(types: &mut Types, leaf: TypeId) -> TypeId {
    (0..60).fold(leaf, |ty, _| types.intern(Type::Tuple([ty, ty].into())))
}

#[test]
fn text_has_only_the_parentheses_it_needs() {
    let mut symbols = Symbols::default();
    let types = &mut symbols.types;
    let function = types.function(TypeId::INT, TypeId::UNKNOWN);
    let array = types.intern(Type::Array(TypeId::FLOAT));
    let cell = types.intern(Type::Ref(array));
    let pair = types.intern(Type::Tuple([function, cell].into()));
    let code = types.code(function, Some(Classifier::Empty));
    let ty = types.function(pair, code);
    assert_eq!(text(&symbols, ty, 100), "(Int -> ?) * Ref (Array Float) -> ``Int -> ?''eps");
}

#[test]
fn a_bound_name_does_not_capture_a_free_one() {
    let mut symbols = Symbols::default();
    let name = symbols.names.intern("a");
    let code = symbols.types.code(TypeId::INT, Some(free(1)));
    let body = symbols.types.intern(Type::Constraint(free(0), free(1), code));
    let body = symbols.types.close(&[ClassifierId::new(1)], body);
    let ty = symbols.types.intern(Type::Forall(name, body));
    assert_eq!(text(&symbols, ty, 100), "forall a1. a <: a1 => ``Int''a1");
}

#[test]
fn doubled_types_are_never_unfolded() {
    let mut symbols = Symbols::default();
    let name = symbols.names.intern("a");
    let types = &mut symbols.types;
    let leaf = types.code(TypeId::INT, Some(free(0)));
    let ty = doubled(types, leaf);
    let body = types.close(&[ClassifierId::new(0)], ty);
    let closed = types.intern(Type::Forall(name, body));
    assert_eq!(types.open(body, free(0)), ty);
    let hierarchy = &mut Hierarchy::default();
    assert_eq!(types.consistent_subtype(hierarchy, ty, ty), Ok(()));
    assert_eq!(types.consistent_subtype(hierarchy, ty, TypeId::UNKNOWN), Err(Conflict::TooLarge));
    assert!(text(&symbols, closed, 200).ends_with('…'));
}

#[test]
fn nested_cells_are_compared_in_one_walk() {
    let mut types = Types::default();
    let [known, unknown] =
        [TypeId::INT, TypeId::UNKNOWN].map(|leaf| (0..10_000).fold(leaf, |ty, _| types.intern(Type::Ref(ty))));
    let hierarchy = &mut Hierarchy::default();
    assert_eq!(types.consistent_subtype(hierarchy, known, unknown), Ok(()));
    assert_eq!(types.join(hierarchy, known, unknown), Ok(unknown));
}

/// Holds the hierarchy to the transitive closure of its entries, on many small forests with constraints.
#[test]
fn the_hierarchy_agrees_with_the_rules() {
    const COUNT: usize = 12;
    let classifier = |index: usize| if index == 0 { Classifier::Empty } else { free(index) };
    let mut state: u64 = 1;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    for _ in 0..100 {
        let mut hierarchy = Hierarchy::default();
        let mut holds: [[bool; COUNT]; COUNT] = std::array::from_fn(|a| std::array::from_fn(|b| a == b || a == 0));
        for (scope, parent) in (1..COUNT).map(|scope| (scope, scope - 1 - below(scope.min(3)))) {
            hierarchy.add_scope(ClassifierId::new(scope), classifier(parent));
            holds[parent][scope] = true;
        }
        for _ in 0..below(4) {
            let (lower, upper) = (below(COUNT), below(COUNT));
            hierarchy.assume(classifier(lower), classifier(upper));
            holds[lower][upper] = true;
        }
        let pairs = || (0..COUNT).flat_map(|a| (0..COUNT).map(move |b| (a, b)));
        for (middle, (a, b)) in (0..COUNT).flat_map(|middle| pairs().map(move |pair| (middle, pair))) {
            holds[a][b] |= holds[a][middle] && holds[middle][b];
        }
        let check_bound = |found: Option<Classifier>, a: usize, b: usize, before: &dyn Fn(usize, usize) -> bool| {
            let common = || (0..COUNT).filter(|&c| before(a, c) && before(b, c));
            let best: Vec<_> = common().filter(|&c| common().all(|d| before(c, d))).map(classifier).collect();
            assert!(found.map_or(best.is_empty(), |found| best.contains(&found)), "{found:?} is not in {best:?}");
        };
        for (a, b) in pairs() {
            assert_eq!(hierarchy.encloses(classifier(a), classifier(b)), holds[a][b]);
            check_bound(hierarchy.least_upper(classifier(a), classifier(b)), a, b, &|x, y| holds[x][y]);
            check_bound(hierarchy.greatest_lower(classifier(a), classifier(b)), a, b, &|x, y| holds[y][x]);
        }
    }
}
