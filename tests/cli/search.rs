//! `search` and `merge`.

use std::fs;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::run::{Run, command, gf2slice};

/// The census of trinomials, with more arguments.
fn census<'a>(n: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    let loops = ["--for", "i=3..2^n-2", "--for", "j=2..i-1", "--for", "a=nonzero"];
    [&["search", "-n", n, "x^i + x^j + a*x"], &loops[..], more].concat()
}

fn run_census(n: &str, more: &[&str]) -> Run {
    gf2slice(&census(n, more))
}

/// A folder, and the path of a file in it.
fn scratch() -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = path_in(&folder, "hits.jsonl");
    (folder, path)
}

fn path_in(folder: &TempDir, name: &str) -> String {
    folder.path().join(name).to_str().unwrap().into()
}

fn hit_lines(path: &str) -> String {
    let text = fs::read_to_string(path).unwrap();
    text.split_inclusive('\n').filter(|line| line.starts_with(r#"{"parameters""#)).collect()
}

/// Starts a search, and returns once its file has grown.
fn start(args: &[&str], path: &str) -> Child {
    let size = || fs::metadata(path).map_or(0, |file| file.len());
    let (before, began) = (size(), Instant::now());
    let mut child = command().args(args).stdout(Stdio::null()).spawn().unwrap();
    while size() < before + 1000 && child.try_wait().unwrap().is_none() {
        assert!(began.elapsed() < Duration::from_secs(120), "the file does not grow");
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn hits_print_as_text_as_json_and_as_a_count() {
    assert_eq!(run_census("8", &["--count"]).success(), "834\n");
    assert_eq!(run_census("6", &["--count", "--json"]).success(), "{\"count\":162}\n");
    assert_eq!(run_census("6", &["--count", "--limit", "5", "--threads", "3"]).success(), "5\n");

    let monomials = ["search", "-n", "4", "c*t^d", "--var", "t", "--let", "q=4", "--limit", "1"];
    let monomials = [&monomials[..], &["--for", "d=2..q^2-2", "--for", "c=nonzero"]].concat();
    let with = |more: &[&str]| gf2slice(&[&monomials, more].concat());
    assert_eq!(with(&[]).success(), "d=4 c=0x2: 0x2*x^4\n");
    assert_eq!(
        with(&["--where", "c != g", "--elements", "power"]).success(),
        "d=4 c=g^4: g^4*x^4\n"
    );
    assert_eq!(with(&["--property", "permutation"]).success(), "d=2 c=0x1: x^2\n");
    let hit = &with(&["--json"]).json()[0];
    assert_eq!(hit["parameters"], serde_json::json!({"d": 4, "c": "0x2"}));
    gf2slice(&["check", "-n", "4", hit["formula"].as_str().unwrap()]).success();
}

#[test]
fn bad_jobs_are_refused_before_a_file_is_made() {
    let (_folder, path) = scratch();
    let cases: &[(&[&str], &str)] = &[
        (&["a*x", "--for", "a"], "NAME=SET"),
        (&["a*x", "--for", "a=everything"], "a=everything"),
        (&["a*x", "--for", "a=subfield(4)"], "not a subfield"),
        (&["a*x", "--for", "a=subfield(-1)"], "degree -1"),
        (&["a*x", "--for", "a=field", "--for", "a=field"], "already defined"),
        (&["a*x", "--for", "a=field", "--let", "a=1"], "already defined"),
        (&["x^i", "--for", "i=0..2^128"], "more than 2^128"),
        (&["x^i", "--for", "i=1..j", "--for", "j=1..3"], "`j`"),
        (&["x^a", "--for", "a=field"], "integer"),
        (&["a*x + y", "--for", "a=field"], "input"),
        (&["a*x", "--for", "a=field", "--where", "a"], "condition"),
        (&["a*x", "--for", "a=field", "--where", "a == x"], "condition"),
        (&["a*x", "--for", "a=field", "--shard", "4/4"], "not a shard"),
        (&["a*x", "--for", "a=field", "--shard", "half"], "not a shard"),
        (&["a*x + g*x^2", "--for", "a=field", "--orbits"], "orbits"),
    ];
    for (args, cause) in cases {
        let run = gf2slice(&[&["search", "-n", "6", "--out", &path], *args].concat());
        assert!(run.refusal().contains(cause), "{run:#?}");
        assert!(run.stdout.is_empty() && !Path::new(&path).exists());
    }
}

#[test]
fn undecided_candidates_give_status_3_also_from_a_file() {
    let (_folder, path) = scratch();
    let search =
        ["search", "-n", "128", "x^7 + g*x^11 + a*x^29", "--for", "a=[1]", "--effort", "8"];
    let search = [&search[..], &["--out", &path]].concat();
    for run in [gf2slice(&search), gf2slice(&search), gf2slice(&["merge", &path])] {
        assert_eq!((run.status, run.stdout.as_str()), (3, ""), "{run:#?}");
        assert!(run.stderr.contains("undecided: a=0x1"), "{run:#?}");
    }
}

#[test]
fn a_killed_search_carries_on() {
    let (_folder, path) = scratch();
    let slow = census("9", &["--out", &path, "--no-shortcuts", "--threads", "2"]);
    for pause in [0, 3, 250, 20] {
        let child = start(&slow, &path);
        std::thread::sleep(Duration::from_millis(pause));
        kill(child);
    }
    assert!(!fs::read_to_string(&path).unwrap().contains("finished"));
    let unbroken = run_census("9", &["--json"]);
    assert_eq!(run_census("9", &["--json", "--out", &path]).success(), unbroken.success());
    assert_eq!(hit_lines(&path), unbroken.stdout);

    let finished = fs::read(&path).unwrap();
    assert_eq!(run_census("9", &["--count", "--out", &path]).success(), "1302\n");
    assert_eq!(fs::read(&path).unwrap(), finished);
}

#[test]
fn a_torn_last_line_and_a_limit_lose_nothing() {
    let (_folder, path) = scratch();
    assert_eq!(run_census("6", &["--count", "--limit", "50", "--out", &path]).success(), "50\n");
    let bytes = fs::read(&path).unwrap();
    fs::write(&path, &bytes[..bytes.len() - 9]).unwrap();
    assert_eq!(run_census("6", &["--count", "--out", &path]).success(), "162\n");
    assert_eq!(hit_lines(&path), run_census("6", &["--json"]).success());
    assert_eq!(run_census("6", &["--count", "--limit", "7", "--out", &path]).success(), "7\n");
}

/// A limit on the size of files makes writes fail part-way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_loses_nothing() {
    let (_folder, path) = scratch();
    for blocks in [0, 1, 9, 40] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" \"$@\"");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script]).arg(command().get_program());
        let output = shell.args(census("8", &["--count", "--out", &path])).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains("cannot write"), "{output:?}");
        assert!(output.stdout.is_empty());
    }
    assert_eq!(run_census("8", &["--count", "--out", &path]).success(), "834\n");
    assert_eq!(hit_lines(&path), run_census("8", &["--json"]).success());
}

#[test]
fn a_second_writer_is_refused() {
    let (_folder, path) = scratch();
    let long = census("13", &["--out", &path, "--threads", "1"]);
    let first = start(&long, &path);
    let second = gf2slice(&long);
    kill(first);
    assert!(second.refusal().contains("another process is writing"), "{second:#?}");
    assert_eq!(gf2slice(&["merge", &path, "--count"]).status, 3);
}

#[test]
fn other_files_are_refused_and_left_untouched() {
    let (folder, path) = scratch();
    run_census("6", &["--out", &path]).success();
    let ours = fs::read_to_string(&path).unwrap();
    let lines: Vec<&str> = ours.split_inclusive('\n').collect();
    let first_hit = lines.iter().position(|line| line.contains("parameters")).unwrap();
    let (above, below) = (lines[..first_hit].concat(), lines[first_hit + 1..].concat());
    for (content, cause) in [
        ("my thesis\n".into(), "not a result file"),
        ("my thesis".into(), "not a result file"),
        ("{\"version\":1}\n".into(), "not a result file"),
        (ours.replace("\"version\":1", "\"version\":2"), "format version 2"),
        (ours.replace("\"orbits\"", "\"novelty\":1,\"orbits\""), "novelty"),
        (ours.replace("2..i-1", "2..i") + "{\"torn", "another job: its `for`"),
        (ours.replace("[0,1]}", "[0,2]}"), "another job: its `shard`"),
        (ours.replace("\"0x5b\",\"var", "\"0x43\",\"var"), "another job: its `modulus`"),
        (format!("{above}{below}"), "counts"),
        (format!("{above}{0}{0}{below}", lines[first_hit]), "out of order"),
        (format!("{above}\0\0\0\n{below}"), "damaged"),
    ] {
        fs::write(&path, &content).unwrap();
        let run = run_census("6", &["--out", &path]);
        assert!(run.refusal().contains(cause) && run.stdout.is_empty(), "{run:#?}");
        assert_eq!(fs::read_to_string(&path).unwrap(), content);
    }
    run_census("6", &["--out", &path_in(&folder, "")]).refusal();
    run_census("6", &["--out", &path_in(&folder, "no/such/folder")]).refusal();
}

#[test]
fn merge_joins_shards_and_names_those_that_are_not_done() {
    let (folder, whole) = scratch();
    let parts = [0, 1, 2, 3, 4].map(|index| path_in(&folder, &format!("{index}.jsonl")));
    let search = |index: usize, more: &[&str]| {
        let shard = format!("{index}/5");
        run_census("8", &[&["--shard", &shard, "--out", &parts[index]], more].concat()).success();
    };
    search(4, &[]);
    search(0, &["--limit", "3"]);
    fs::write(&parts[1], "{\"form").unwrap();
    let early = gf2slice(&["merge", &parts[4], &parts[0], &parts[1], "--out", &whole]);
    assert!(early.status == 3 && !Path::new(&whole).exists(), "{early:#?}");
    assert!(early.stderr.contains("missing shards: 1-3 (of 5)"), "{early:#?}");
    assert!(early.stderr.contains("unfinished shards: 0 (of 5)"), "{early:#?}");

    (0..5).for_each(|index| search(index, &[]));
    let files: Vec<&str> = parts.iter().rev().map(String::as_str).collect();
    let merge = |more: &[&str]| gf2slice(&[&["merge"], &files[..], more].concat());
    let unbroken = run_census("8", &["--json"]);
    assert_eq!(merge(&["--json", "--out", &whole]).success(), unbroken.success());
    assert_eq!(hit_lines(&whole), unbroken.stdout);
    assert_eq!(merge(&["--count"]).success(), "834\n");
    assert_eq!(run_census("8", &["--count", "--out", &whole]).success(), "834\n");

    assert!(merge(&[&parts[2]]).refusal().contains("shard 2/5 is given twice"));
    assert!(merge(&[&whole]).refusal().contains("another job"));
    assert!(merge(&["--out", &parts[0]]).refusal().contains("another job"));
    assert!(merge(&[&path_in(&folder, "absent")]).refusal().contains("cannot open"));
}

#[test]
fn an_explanation_runs_nothing() {
    let (_folder, path) = scratch();
    let loops = ["--for", "d=2..2^n-2", "--for", "a=nonzero", "--out", &path, "--explain"];
    let explain =
        |more: &[&str]| gf2slice(&[&["search", "-n", "40", "a*x^d"], &loops[..], more].concat());
    let text = explain(&[]);
    for part in ["\n  exponents, in ", "\n  scaling, in ", "\ntests left: about ", "\ntime: about "]
    {
        assert!(text.success().contains(part), "{}", text.stdout);
    }
    let json = &explain(&["--json"]).json()[0];
    assert_eq!(json["candidates"], ((2u128.pow(40) - 3) * (2u128.pow(40) - 1)).to_string());
    assert!(json["tests"].as_f64().unwrap() < 1e20 && json["seconds"].as_f64().unwrap() > 3600.0);
    assert!(explain(&["--no-shortcuts"]).success().contains("reductions: none"));
    assert!(!Path::new(&path).exists());
}
