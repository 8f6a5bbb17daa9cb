//! Nothing is lost: not to a damaged result file, an output that lands on an input, an interruption
//! or a lack of memory.

use std::fs::{self, File};
use std::process::Command;

use tempfile::TempDir;

use crate::run::{Run, command};

const SEARCH: &str = "search -n 5 x^i+a*x --for i=2..30 --for a=field --property permutation";
const TABLE: &str = "4,15,10,13,1,5,9,2,0,3,6,7,14,12,11,8\n";

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// The arguments are separated by spaces.
    fn command(&self, args: &str) -> Command {
        let mut command = command();
        command.args(args.split(' ')).current_dir(&self.0);
        command
    }

    fn run(&self, args: &str) -> Run {
        finish(&mut self.command(args))
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn open(&self, name: &str) -> File {
        File::options().read(true).append(true).open(self.0.path().join(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }
}

fn finish(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    let status = output.status.code().unwrap_or_else(|| panic!("{command:?} was killed: {stderr}"));
    Run { status, stdout, stderr }
}

fn hit_lines(text: &str) -> String {
    text.split_inclusive('\n').filter(|line| line.contains(r#""parameters""#)).collect()
}

/// Runs a search with this file, and does what a refusal advises.
fn carry_on(folder: &Folder, search: &str, lines: &[&str]) -> Run {
    folder.write("hits.jsonl", lines.concat());
    let run = folder.run(search);
    let Some(advice) = run.stderr.strip_prefix("error: line ") else { return run };
    assert!(advice.contains("delete it and all later lines"), "{run:#?}");
    assert_eq!(folder.read("hits.jsonl"), lines.concat());
    let number: usize = advice.split(' ').next().unwrap().parse().unwrap();
    folder.write("hits.jsonl", lines[..number - 1].concat());
    folder.run(search)
}

#[test]
fn whatever_line_is_damaged_carrying_on_gives_every_hit() {
    let folder = Folder::new();
    let search = "search -n 4 x^d+a*x --for d=2..14 --for a=[0,g] --property permutation";
    let all = folder.run(&format!("{search} --json")).success().to_owned();
    let search = format!("{search} --json --out hits.jsonl");
    // Each stop leaves a record of progress.
    for limit in [" --limit 2", " --limit 5", ""] {
        folder.run(&format!("{search}{limit}")).success();
    }
    let finished = folder.read("hits.jsonl");
    assert!(all.lines().count() > 7 && finished.matches("progress").count() >= 2, "{finished}");

    let damages: [fn(&mut Vec<&str>, usize); 4] = [
        |lines, k| _ = lines.remove(k),
        |lines, k| lines.insert(k, lines[k]),
        |lines, k| lines[k] = "{\"parameters\":\0\0\n",
        |lines, k| lines.swap(k, (k - 1).max(1)),
    ];
    let lines: Vec<&str> = finished.split_inclusive('\n').collect();
    // Without its last line, the file is that of a search that was killed.
    for whole in [&lines[..], &lines[..lines.len() - 1]] {
        for (k, damage) in (1..whole.len()).flat_map(|k| damages.map(|damage| (k, damage))) {
            let mut lines = whole.to_vec();
            damage(&mut lines, k);
            assert_eq!(carry_on(&folder, &search, &lines).success(), all, "{lines:#?}");
            assert_eq!(folder.run("merge hits.jsonl --json").success(), all, "{lines:#?}");
        }
    }
}

#[test]
fn hits_below_the_last_counts_stay_in_the_file_while_they_are_found_again() {
    let folder = Folder::new();
    let search = format!("{SEARCH} --out hits.jsonl --json");
    let all = folder.run(&search).success().to_owned();
    let killed = folder.read("hits.jsonl").lines().next().unwrap().to_owned() + "\n" + &all;
    folder.write("hits.jsonl", &killed);
    assert_eq!(folder.run(&format!("{search} --limit 3")).success().lines().count(), 3);
    assert_eq!(folder.read("hits.jsonl"), killed);
    assert_eq!(folder.run(&search).success(), all);
    assert!(folder.read("hits.jsonl").starts_with(&killed));
}

#[test]
fn a_result_file_opens_as_an_editor_saves_it() {
    let folder = Folder::new();
    let search = format!("{SEARCH} --out hits.jsonl --json");
    folder.run(&format!("{search} --limit 9")).success();
    let stopped = folder.read("hits.jsonl");
    let all = folder.run(&search).success().to_owned();
    let finished = folder.read("hits.jsonl");
    let header = finished.split_inclusive('\n').next().unwrap();
    let editors: [fn(&str) -> String; 5] = [
        |text| format!("\u{feff}{text}"),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")),
        |text| format!("\n{}", text.replace('\n', " \n\n")),
        |text| text.trim_end().into(),
        |text| format!("\u{feff}{}\r", text.trim_end()),
    ];
    for save in editors {
        folder.write("hits.jsonl", save(&finished));
        assert_eq!(folder.run("merge hits.jsonl --json").success(), all);
        assert_eq!(folder.run(&search).success(), all);
        assert_eq!(folder.read("hits.jsonl"), save(&finished));
        for unfinished in [&stopped, header, ""] {
            folder.write("hits.jsonl", save(unfinished));
            assert_eq!(folder.run(&search).success(), all);
            assert_eq!(folder.run("merge hits.jsonl --json").success(), all);
        }
    }
    let wide = format!("\u{feff}{finished}");
    folder.write("hits.jsonl", Vec::from_iter(wide.encode_utf16().flat_map(u16::to_le_bytes)));
    assert!(folder.run(&search).refusal().contains("UTF-16"));
    folder.write("hits.jsonl", finished.replace('\n', "\r"));
    assert!(folder.run("merge hits.jsonl").refusal().contains("CR alone"));
}

#[test]
fn a_merge_completes_a_file_that_has_lost_a_hit() {
    let folder = Folder::new();
    let search = format!("{SEARCH} --json");
    for index in [0, 1] {
        folder.run(&format!("{search} --shard {index}/2 --out {index}.jsonl")).success();
    }
    let merge = "merge 0.jsonl 1.jsonl --out whole.jsonl";
    folder.run(merge).success();
    let whole = folder.read("whole.jsonl");
    assert_eq!(hit_lines(&whole), folder.run(&search).success());
    let lines: Vec<&str> = whole.split_inclusive('\n').collect();
    folder.write("whole.jsonl", [&lines[..3], &lines[4..9]].concat().concat());
    folder.run(merge).success();
    assert_eq!(folder.read("whole.jsonl"), whole);
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new();
    let path = |name| folder.0.path().join(name);
    folder.write("in.csv", TABLE);
    fs::create_dir(path("sub")).unwrap();
    fs::hard_link(path("in.csv"), path("hard.csv")).unwrap();
    let mut names = vec!["in.csv", "./in.csv", "sub/../in.csv", "hard.csv"];
    #[cfg(unix)]
    std::os::unix::fs::symlink("in.csv", path("soft.csv")).unwrap();
    names.extend(cfg!(unix).then_some("soft.csv"));
    for name in names {
        for (input, output) in [("in.csv", name), (name, "in.csv"), ("-", name)] {
            let args = format!("profile --table {input} --difference-table {output} --overwrite");
            let run = finish(folder.command(&args).stdin(folder.open("in.csv")));
            assert!(run.refusal().contains("it is the input"), "{run:#?}");
        }
        let twice = format!("profile -n 4 x --walsh-table in.csv --walsh-table {name} --overwrite");
        assert!(folder.run(&twice).refusal().contains("named twice"));
    }
    assert_eq!(folder.read("in.csv"), TABLE);
}

#[test]
fn standard_output_does_not_land_on_a_file_that_is_read_or_written() {
    let folder = Folder::new();
    folder.write("in.csv", TABLE);
    folder.run(&format!("{SEARCH} --out hits.jsonl")).success();
    for (args, name) in [
        ("check --table in.csv", "in.csv"),
        ("profile -n 4 x --walsh-table in.csv --overwrite", "in.csv"),
        (&format!("{SEARCH} --count --out hits.jsonl"), "hits.jsonl"),
        ("merge hits.jsonl --count", "hits.jsonl"),
    ] {
        let before = folder.read(name);
        let run = finish(folder.command(args).stdout(folder.open(name)));
        assert!(run.refusal().contains("standard output goes to"), "{run:#?}");
        assert_eq!(folder.read(name), before);
    }
}

/// Runs the command in a shell, after a line that sets a limit.
#[cfg(unix)]
fn limited(folder: &Folder, limit: &str, args: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{limit}; exec \"$0\" \"$@\"")]).arg(command().get_program());
    shell.args(args.split(' ')).current_dir(&folder.0);
    shell
}

/// The system kills a process that passes its limit on the size of files, in the middle of a write.
#[cfg(unix)]
#[test]
fn a_kill_while_writing_leaves_no_file_and_keeps_the_old_one() {
    let folder = Folder::new();
    folder.run("search -n 7 a*x^d --for d=2..9 --for a=nonzero --property apn --out old.jsonl");
    folder.write("old.csv", TABLE);
    for args in [
        "profile -n 8 1/x --figures degree --walsh-table new.csv",
        "profile -n 8 1/x --figures degree --walsh-table new.png",
        "profile -n 8 1/x --figures degree --walsh-table old.csv --overwrite",
        "merge old.jsonl --count --out new.jsonl",
    ] {
        let output = limited(&folder, "ulimit -c 0; ulimit -f 4", args).output().unwrap();
        assert!(!output.status.success(), "{args}");
        assert_eq!(folder.names().len(), 2, "{args}: {:?}", folder.names());
        assert_eq!(folder.read("old.csv"), TABLE);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_table_that_does_not_fit_in_memory_is_an_error() {
    let folder = Folder::new();
    folder.write("column.txt", "1\n".repeat(1 << 23));
    folder.write("list.txt", "1,".repeat(1 << 23));
    for name in ["column.txt", "list.txt"] {
        let args = format!("check --table {name} --threads 1");
        let run = finish(&mut limited(&folder, "ulimit -v 100000", &args));
        assert!(run.status == 2 && run.stderr.contains("memory"), "{name}: {run:#?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_lack_of_memory_is_an_error_or_leaves_the_question_undecided() {
    let folder = Folder::new();
    for args in [
        "check -n 35 x^13 --property apn --effort 60",
        "check -n 33 x^7+g*x^11 --property 2-to-1 --method exhaustive --effort 40",
        "check -n 34 x^2 --property permutation --method exhaustive",
        "profile -n 28 x^7+g*x^11 --effort 40 --figures values",
        "profile -n 14 x*y^3 --output-bits 14 --effort 40 --figures values",
        "profile -n 13 1/x --figures degree --walsh-table walsh.csv",
        "expand -n 23 1/(x^3+x+g)",
        "classify -n 23 1/(x^3+x+g) --up-to qm",
    ] {
        let run = finish(&mut limited(&folder, "ulimit -v 250000", &format!("{args} --threads 2")));
        let says_why = format!("{}{}", run.stdout, run.stderr).contains("memory");
        assert!(matches!(run.status, 2 | 3) && says_why, "{args}: {run:#?}");
    }
    assert_eq!(folder.names(), [""; 0]);
}
