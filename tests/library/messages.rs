//! The library's messages name the flags of the command only through hints.

use std::fs;
use std::path::{Path, PathBuf};

use gf2slice::input::InputError;
use gf2slice::search::{Job, Search};
use gf2slice::{Error, Field, Formula};

fn has_flag(text: &str) -> bool {
    text.split([' ', '(', '"']).any(|word| {
        let is_long =
            word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_lowercase));
        is_long || word == "-n" && text.contains('"')
    })
}

fn source_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { source_files(&path) } else { vec![path] }).collect()
}

#[test]
fn each_flag_in_the_source_is_a_hint() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut reasons = 0;
    for path in source_files(&source) {
        if path.starts_with(source.join("bin")) || path.ends_with("message.rs") {
            continue;
        }
        let text = fs::read_to_string(&path).unwrap().leak();
        for line in text.lines().filter(|line| !line.trim().starts_with("//") && has_flag(line)) {
            // Only the fixed reasons of the readers are written with flags.
            assert!(path.starts_with(source.join("input")), "{}: {line}", path.display());
            let error = Error::from(InputError::Syntax { line: 1, reason: line });
            assert!(!has_flag(&error.to_message().plain()), "{}: {line}", path.display());
            assert_eq!(error.to_message().to_string(), error.to_string());
            reasons += 1;
        }
    }
    assert!(reasons > 5);
}

#[test]
fn hints_survive_a_place_and_leave_the_users_text_alone() {
    let field = Field::new(8).unwrap();
    let job = Job::new(&field, "x").each("k", "1..2").condition("w == 1");
    let error = Search::new(&job).unwrap_err();
    let plain = error.to_message().plain();
    assert!(plain.starts_with("in a condition: unknown name `w`: add `generator: w`"), "{plain}");
    assert!(has_flag(&error.to_string()) && !has_flag(&plain), "{plain}");

    let plain = Formula::parse(&field, "x --gen w").unwrap_err().to_message().plain();
    assert!(plain.contains("\n  x --gen w"), "{plain}");
}
