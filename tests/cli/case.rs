//! A program whose comments say how it should run.
//!
//! | comment (`;` in a `.lar` file) | expectation |
//! |---|---|
//! | `//> text` | the next line of standard output |
//! | `// error here` | exit 1, with the first place on this line |
//! | `// blame here` | exit 3, likewise |
//! | `// fault here` | exit 4, likewise |

use std::fs;
use std::path::Path;

use crate::command::{Finished, lariat};

pub struct Case {
    pub path: String,
    pub output: String,
    pub status: i32,
    line: Option<usize>,
}

impl Case {
    pub fn read(path: &Path) -> Case {
        let mut case = Case { path: path.display().to_string(), output: String::new(), status: 0, line: None };
        let comment = if path.extension().is_some_and(|extension| extension == "lar") { ";" } else { "//" };
        for (index, line) in fs::read_to_string(path).unwrap().lines().enumerate() {
            if let Some((_, text)) = line.split_once(&format!("{comment}>")) {
                case.output += text.strip_prefix(' ').unwrap_or(text);
                case.output.push('\n');
            }
            for (word, status) in [("error", 1), ("blame", 3), ("fault", 4)] {
                if line.contains(&format!("{comment} {word} here")) {
                    (case.status, case.line) = (status, Some(index + 1));
                }
            }
        }
        case
    }

    pub fn run(&self, options: &[&str]) -> Finished {
        lariat(&[&["run"], options, &[&self.path]].concat()).finish()
    }

    pub fn judge(&self, done: &Finished) -> Result<(), String> {
        if done.status != self.status {
            return Err(format!("exit {}, expected {}\n{}", done.status, self.status, done.stderr));
        }
        if done.stdout != self.output {
            return Err(format!("printed {:?}, expected {:?}", done.stdout, self.output));
        }
        let place = done.stderr.split_once(&format!("{}:", self.path)).and_then(|(_, rest)| rest.split_once(':'));
        match self.line {
            Some(line) if place.and_then(|(number, _)| number.parse().ok()) != Some(line) => {
                Err(format!("expected the first place on line {line}\n{}", done.stderr))
            }
            _ => Ok(()),
        }
    }
}
