//! The fuzzers' checks, on their seeds and on each input that once failed them.

#[path = "../fuzz/checks.rs"]
mod checks;

use std::fs;
use std::path::Path;

use crate::on_a_small_stack;

/// Gives the number of files.
fn check_all_under(path: &Path) -> usize {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| check_all_under(&entry.unwrap().path())).sum();
    }
    let bytes = fs::read(path).unwrap();
    on_a_small_stack(&path.display().to_string(), || {
        checks::parse_lrt(&bytes);
        checks::parse_lar(&bytes);
        checks::pipeline(&bytes);
    });
    1
}

#[test]
fn the_seeds_and_any_findings_pass() {
    let directories = ["tests/cases", "tests/fuzz/findings"].map(Path::new);
    assert!(directories.into_iter().filter(|path| path.exists()).map(check_all_under).sum::<usize>() > 0);
}
