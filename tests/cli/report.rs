use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::*;

fn contents(folder: &Path) -> BTreeMap<String, String> {
    let entry = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry.unwrap();
        (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap())
    };
    fs::read_dir(folder).unwrap().map(entry).collect()
}

fn report(folder: &Path, options: &str) -> Ran {
    finish(command(&format!("report {options} --out")).arg(folder))
}

#[test]
fn the_default_report_is_whole_and_reproducible_and_a_later_one_replaces_it() {
    let (first, second) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    assert_eq!((report(first.path(), "").code, report(second.path(), "--threads 3").code), (0, 0));
    let files = contents(first.path());
    assert!(files == contents(second.path()));
    let (page, index): (_, Value) = (&files["report.html"], serde_json::from_str(&files["report.json"]).unwrap());
    assert_eq!(items(&index["files"]).len(), files.len());
    assert_eq!(page.matches("<svg").count(), files.keys().filter(|name| name.ends_with(".svg")).count());
    assert!(
        page.contains("<math")
            && !page.contains("<merror")
            && !page.contains("<script")
            && !page.contains("src=")
            && !page.contains("NaN")
    );
    assert!(page.contains("0.975265 for RPCD") && page.contains("verify report --out DIR --n 6"));
    assert!(files["table-1.csv"].contains("\"RPCD, exact\",floating-point,2.0227e-3,6.0619e-3,2.0135e-2"));
    assert!(
        files
            .iter()
            .filter(|(name, _)| name.ends_with(".tex"))
            .all(|(_, table)| table.is_ascii() && !table.contains("[U+"))
    );

    fs::write(first.path().join("notes.svg"), "mine").unwrap();
    assert_eq!(report(first.path(), "--matrix [2,1;1,2]").code, 0);
    let files = contents(first.path());
    assert!(
        files["notes.svg"] == "mine" && files.contains_key("convergence.svg") && !files.contains_key("table-1.tex")
    );
}

#[test]
fn the_page_holds_its_files_and_says_what_it_is_about() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("first-iteration.pdf"), "mine").unwrap();
    assert_eq!(report(folder.path(), "--matrix [2,1;1,1e20]").code, 0);
    let files = contents(folder.path());
    let page = &files["report.html"];
    assert!(page.split("href=\"").skip(1).all(|target| target.starts_with('#') || target.starts_with("data:")));
    for name in ["factors.tex", "factors.csv", "convergence.svg", "convergence.pdf"] {
        let link = page.split_once(&format!("download=\"{name}\" href=\"data:")).unwrap().1;
        let mut pieces = link.split_once(',').unwrap().1.split('"').next().unwrap().split('%');
        let mut held = pieces.next().unwrap().as_bytes().to_vec();
        for piece in pieces {
            held.extend([u8::from_str_radix(&piece[..2], 16).unwrap()].into_iter().chain(piece[2..].bytes()));
        }
        assert!(held == files[name].as_bytes(), "{name}");
    }
    let introduction = page.split("Findings").next().unwrap();
    assert!(introduction.contains("Random-permutation coordinate descent (RPCD)") && introduction.contains("<mtable"));
    assert!(page.contains("(1.14), the regime") && !page.contains("<merror"));
    // A PDF that no report wrote is left alone.
    assert!(files["first-iteration.pdf"] == "mine" && !files["report.json"].contains("first-iteration.pdf"));
}

#[test]
fn a_folder_that_cannot_take_the_report_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("factors.csv"), "mine").unwrap();
    for (out, cause) in
        [("", "not part of an earlier report"), ("factors.csv", "not a folder"), ("factors.csv/below", "cannot write")]
    {
        let ran = report(&folder.path().join(out), "");
        assert!(ran.code == 2 && ran.stderr.contains(cause), "{}", ran.stderr);
    }
    assert_eq!(contents(folder.path()), BTreeMap::from([("factors.csv".into(), "mine".into())]));
}

/// A limit on the size of a file kills the run while it writes, at an earlier or a later file.
#[cfg(unix)]
#[test]
fn a_run_that_is_killed_while_writing_leaves_the_earlier_report_whole() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(report(folder.path(), "--matrix [2,1;1,2]").code, 0);
    let before = contents(folder.path());
    let largest = before.values().map(String::len).max().unwrap();
    for blocks in [1, largest / 512 * 3 / 4] {
        let script = format!("ulimit -c 0; ulimit -f {blocks}; exec \"$0\" report --matrix '[3,1;1,2]' --out \"$1\"");
        let mut shell = std::process::Command::new("sh");
        let status =
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_verify")]).arg(folder.path()).output().unwrap().status;
        assert_eq!(status.code(), None, "{blocks}");
        assert!(before.iter().all(|(name, content)| fs::read_to_string(folder.path().join(name)).unwrap() == *content));
    }
    assert_eq!(report(folder.path(), "--matrix [3,1;1,2]").code, 0);
}

#[cfg(unix)]
#[test]
fn a_link_or_the_input_in_place_of_a_report_file_is_spared() {
    let folder = tempfile::tempdir().unwrap();
    let (listed, precious) = (folder.path().join("factors.csv"), folder.path().join("precious.txt"));
    assert_eq!(report(folder.path(), "--matrix [2,1;1,2]").code, 0);
    fs::write(&listed, "2,1\n1,2").unwrap();
    assert!(
        finish(command("report --matrix").arg(&listed).arg("--out").arg(folder.path()))
            .stderr
            .contains("overwrite the input")
    );
    fs::rename(&listed, &precious).unwrap();
    std::os::unix::fs::symlink(&precious, &listed).unwrap();
    assert_eq!(report(folder.path(), "--matrix [2,1;1,2]").code, 2);
    assert_eq!(fs::read_to_string(&precious).unwrap(), "2,1\n1,2");
}

#[test]
fn a_part_that_is_out_of_reach_is_left_out_of_the_report() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(report(folder.path(), "--matrix [1e-400,0;0,1e-400]").code, 3);
    assert!(contents(folder.path())["report.html"].contains("This part is left out"));
}

#[cfg(unix)]
#[test]
fn a_file_name_stays_text_in_the_page() {
    let folder = tempfile::tempdir().unwrap();
    let matrix = folder.path().join("<img src=x>$a$.csv");
    fs::write(&matrix, "2,1\n1,2").unwrap();
    assert_eq!(finish(command("report --matrix").arg(&matrix).arg("--out").arg(folder.path())).code, 0);
    assert!(contents(folder.path())["report.html"].contains("&lt;img src=x&gt;$a$.csv"));
}

#[cfg(unix)]
#[test]
fn a_rewritten_file_keeps_its_mode() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let (page, proof) = (folder.path().join("report.html"), folder.path().join("proof.json"));
    let write_both = || {
        assert_eq!(report(folder.path(), "--matrix [2,1;1,2]").code, 0);
        assert_eq!(finish(command("rates --n 2 --certificate").arg(&proof)).code, 0);
    };
    write_both();
    for file in [&page, &proof] {
        fs::set_permissions(file, fs::Permissions::from_mode(0o600)).unwrap();
    }
    write_both();
    assert_eq!([page, proof].map(|file| file.metadata().unwrap().permissions().mode() & 0o777), [0o600; 2]);
}
