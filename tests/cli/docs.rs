use std::collections::BTreeSet;

use super::*;

fn ids(only_errata: bool) -> BTreeSet<String> {
    let list = json("list", 0);
    items(&list["claims"])
        .iter()
        .filter(|claim| !only_errata || claim["erratum"] == true)
        .map(|claim| claim["id"].as_str().unwrap().into())
        .collect()
}

#[test]
fn the_map_of_the_paper_is_in_step_with_the_catalogue() {
    let rows: Vec<Vec<&str>> = include_str!("../../docs/claims.md")
        .lines()
        .filter(|line| line.starts_with("| "))
        .map(|line| line.split('|').collect())
        .collect();
    let mapped: BTreeSet<String> =
        rows.iter().flat_map(|row| row[2].split('`').skip(1).step_by(2)).map(String::from).collect();
    assert_eq!(mapped, ids(false));

    let equations = [("1", 17), ("2", 10), ("3", 39), ("4", 3), ("A", 2), ("B", 15), ("C", 1)]
        .into_iter()
        .flat_map(|(section, count)| (1..=count).map(move |k| format!("({section}.{k})")));
    let results = (1..=10).map(|k| format!("{} 3.{k} ", if [6, 7, 9, 10].contains(&k) { "Theorem" } else { "Lemma" }));
    for number in equations.chain(results) {
        assert!(rows.iter().any(|row| row[1].replace(',', " ").contains(&number)), "{number} is not in docs/claims.md");
    }
}

#[test]
fn each_erratum_has_a_command_that_shows_it() {
    let commands = include_str!("../../docs/errata.md").lines().filter_map(|line| line.trim().strip_prefix("verify "));
    let mut refuted = BTreeSet::new();
    for line in commands {
        let run = json(line, i32::from(line.starts_with("check")));
        let failures: Vec<_> = items(&run["results"]).iter().filter(|result| result["verdict"] == "fails").collect();
        assert!(!failures.is_empty(), "{line}");
        refuted.extend(
            failures
                .iter()
                .filter(|result| result["erratum"] == true)
                .map(|result| result["id"].as_str().unwrap().to_string()),
        );
    }
    assert_eq!(refuted, ids(true));
}

/// The exit code that each verdict leads to.
const VERDICTS: [(&str, i32); 4] = [("holds", 0), ("fails", 1), ("undecided", 3), ("not-applicable", 3)];

fn manual() -> Vec<String> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = ["docs", "docs/methods"].map(|folder| root.join(folder).read_dir().unwrap());
    let files = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let pages = files.chain([root.join("README.md")]).filter(|file| file.extension().is_some_and(|end| end == "md"));
    pages.map(|page| std::fs::read_to_string(page).unwrap()).collect()
}

/// The code blocks of a page that start in this way, without that start.
fn blocks<'a>(page: &'a str, start: &'a str) -> impl Iterator<Item = &'a str> {
    page.split(start).skip(1).map(|block| block.split("```").next().unwrap())
}

/// Each line as its words, so that the widths of columns do not matter.
fn rows(text: &str) -> Vec<Vec<&str>> {
    text.lines().map(|line| line.split_whitespace().collect()).collect()
}

/// Whether the lines shown are whole lines of the output, in its order. They may leave out a verdict only with `…`.
fn shows(shown: &str, printed: &str) -> bool {
    let (mut shown, printed) = (rows(shown), rows(printed));
    let is_shortened = shown.extract_if(.., |row| row == &["…"]).count() > 0;
    let has_verdict = |row: &&Vec<&str>| {
        let is_total = row.first().is_some_and(|first| first.parse::<usize>().is_ok());
        !is_total && VERDICTS.iter().any(|(verdict, _)| row.get(1) == Some(verdict))
    };
    let mut rest = printed.iter();
    shown.iter().all(|row| rest.any(|other| other == row))
        && (is_shortened || printed.iter().filter(has_verdict).all(|row| shown.contains(row)))
}

#[test]
fn a_session_with_another_verdict_or_without_one_is_noticed() {
    let printed = "claim    verdict\nclaim-1  holds  1 < 2\nclaim-2  fails  2 < 10/9\n1 holds, 1 fails";
    assert!(shows("claim-1 holds 1 < 2\nclaim-2 fails 2 < 10/9", printed) && shows("claim-1 holds 1 < 2\n…", printed));
    assert!(!shows("claim-1 holds 1 < 2\nclaim-2 holds 2 < 10/9", printed));
    assert!(!shows("claim-1 holds 1 < 2\nclaim-2 fails 2 < 1", printed));
    assert!(!shows("claim-1 holds 1 < 2", printed));
}

#[test]
fn the_tutorials_print_what_they_show() {
    let pages = manual();
    let sessions = pages.iter().flat_map(|page| blocks(page, "```console\n$ verify "));
    let mut sessions: Vec<_> = sessions.map(|session| session.split_once('\n').unwrap()).collect();
    assert!(sessions.len() >= 10);

    let readme = include_str!("../../README.md");
    let first_command = blocks(readme, "```sh\ncargo run --release -- ").next().unwrap().split('#').next().unwrap();
    sessions.push((first_command, blocks(readme, "```text\n").next().unwrap()));
    for (line, shown) in sessions {
        let ran = verify(line);
        let printed = ran.stdout + &ran.stderr;
        assert!(shows(shown, &printed), "{line}\n{printed}");
    }
}

/// Those in `sh` blocks. Their claims hold, unless a comment starts with another verdict.
#[test]
fn every_command_in_the_manual_has_the_verdict_that_it_shows() {
    let (root, folder) = (std::path::Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    std::fs::create_dir(folder.path().join("fixtures")).unwrap();
    for file in
        root.join("fixtures").read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
    {
        std::fs::copy(&file, folder.path().join("fixtures").join(file.file_name().unwrap())).unwrap();
    }
    let mut count = 0;
    for page in manual() {
        for line in blocks(&page, "```sh\n").flat_map(str::lines).filter_map(|line| line.strip_prefix("verify ")) {
            let (line, comment) = line.split_once(" # ").unwrap_or((line, ""));
            let (line, output) = line.split_once(" > ").map_or((line, None), |(line, output)| (line, Some(output)));
            let code = VERDICTS.iter().find(|(verdict, _)| comment.starts_with(verdict)).map_or(0, |(_, code)| *code);
            let ran = finish(command(line).current_dir(folder.path()));
            assert!(
                ran.code == code && !ran.stdout.is_empty(),
                "{line}: code {}\n{}{}",
                ran.code,
                ran.stdout,
                ran.stderr
            );
            output.iter().for_each(|output| std::fs::write(folder.path().join(output.trim()), &ran.stdout).unwrap());
            count += 1;
        }
    }
    assert!(count >= 10);
}
