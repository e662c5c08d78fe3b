//! The commands, output and links in the README and `docs/`.

use std::fs;
use std::path::PathBuf;

use crate::command::{Scratch, repository, without_times};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = repository("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|e| e == "md"));
    let read = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    paths.chain([repository("README.md")]).map(read).collect()
}

fn blocks<'p>(page: &'p str, language: &'p str) -> impl Iterator<Item = &'p str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// Whether `lines` are as `shown`, in which a line of just `…` stands for any lines.
fn fits(shown: &[&str], lines: &[&str]) -> bool {
    match shown.split_first() {
        None => lines.is_empty(),
        Some((&"…", rest)) => (0..=lines.len()).any(|skipped| fits(rest, &lines[skipped..])),
        Some((first, rest)) => lines.first() == Some(first) && fits(rest, &lines[1..]),
    }
}

#[test]
fn shown_output_is_real() {
    let mut commands = 0;
    for (path, page) in pages() {
        let scratch = Scratch::new();
        let entries = repository("examples").read_dir().unwrap().map(Result::unwrap);
        for entry in entries.filter(|entry| entry.path().is_file()) {
            let name = format!("examples/{}", entry.file_name().display());
            scratch.write(&name, fs::read(entry.path()).unwrap());
        }
        for run in blocks(&page, "console").flat_map(|block| block.split("$ revcheck ").skip(1)) {
            let (line, shown) = run.split_once('\n').unwrap();
            let output = scratch.run(line);
            let [shown, real] = [shown, &(output.stderr + &output.stdout)].map(without_times);
            let lines =
                |text| str::lines(str::trim_end(text)).map(str::trim_end).collect::<Vec<_>>();
            assert!(fits(&lines(&shown), &lines(&real)), "{}: {line}\n{real}", path.display());
            commands += 1;
        }
    }
    assert!(commands >= 2);
}

#[test]
fn shown_commands_are_accepted() {
    let (scratch, mut commands) = (Scratch::new(), 0);
    for (_, page) in pages() {
        for line in blocks(&page, "sh").flat_map(str::lines) {
            let direct = line.trim().strip_prefix("revcheck ");
            let through_cargo = line.strip_prefix("cargo run ").and_then(|l| l.split_once("-- "));
            // A line with a shell's variable in it has no value to check.
            if let Some(line) = direct.or(through_cargo.map(|l| l.1)).filter(|l| !l.contains('$')) {
                scratch.accepts(line);
                commands += 1;
            }
        }
    }
    assert!(commands >= 10);
}

#[test]
fn links_lead_somewhere_and_the_readme_links_every_page() {
    let readme = fs::read_to_string(repository("README.md")).unwrap();
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(
                path.with_file_name(target).exists() || target.is_empty(),
                "{path:?}: {target}"
            );
        }
        let name = path.file_name().unwrap().to_string_lossy();
        assert!(name == "README.md" || readme.contains(&format!("(docs/{name})")), "{name}");
    }
}

#[test]
fn the_command_line_page_names_every_flag() {
    let (page, scratch) = (include_str!("../../docs/command-line.md"), Scratch::new());
    let help = |command: &str| scratch.run(&format!("{command} --help")).stdout;
    let overview = help("");
    let lines = overview.split("Commands:\n").nth(1).unwrap().lines();
    let commands = lines.filter(|line| !line.starts_with("   "));
    for command in
        commands.map_while(|line| line.split_whitespace().next()).filter(|c| *c != "help")
    {
        assert!(page.contains(&format!("`{command}")), "{command}");
        let text = help(command);
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '-');
        for flag in words.filter(|word| word.starts_with("--") && word.len() > 2) {
            assert!(page.contains(flag), "{command} {flag}");
        }
    }
}
