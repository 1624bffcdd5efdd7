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

#[test]
fn the_tutorials_print_what_they_show() {
    let pages = [include_str!("../../docs/tutorial.md"), include_str!("../../docs/language.md")];
    let sessions: Vec<_> = pages.iter().flat_map(|page| page.split("```console\n$ verify ").skip(1)).collect();
    assert!(sessions.len() >= 10);
    for session in sessions {
        let (line, shown) = session.split("```").next().unwrap().split_once('\n').unwrap();
        let ran = verify(line);
        let printed = ran.stdout + &ran.stderr;
        assert!(shown.lines().all(|line| printed.contains(line)), "{line}\n{printed}");
    }
}

/// Those in `sh` blocks.
#[test]
fn every_command_in_the_manual_runs() {
    let (root, folder) = (std::path::Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    std::fs::create_dir(folder.path().join("fixtures")).unwrap();
    for file in
        root.join("fixtures").read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
    {
        std::fs::copy(&file, folder.path().join("fixtures").join(file.file_name().unwrap())).unwrap();
    }
    let pages =
        root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path()).chain([root.join("README.md")]);
    let mut count = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|ending| ending == "md")) {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
        for line in blocks.flat_map(str::lines).filter_map(|line| line.strip_prefix("verify ")) {
            let (line, output) = line.split_once(" > ").map_or((line, None), |(line, output)| (line, Some(output)));
            let ran = finish(command(line).current_dir(folder.path()));
            assert!(ran.code != 2 && !ran.stdout.is_empty(), "{}: {line}: {}", page.display(), ran.stderr);
            output.iter().for_each(|output| std::fs::write(folder.path().join(output.trim()), &ran.stdout).unwrap());
            count += 1;
        }
    }
    assert!(count >= 10);
}
