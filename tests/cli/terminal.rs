//! What a person at a terminal sees: tables that fit, and hints.

use super::*;

/// The output on a terminal of this width, without its colours. `script` provides the terminal.
#[cfg(target_os = "linux")]
fn on_terminal(line: &str, width: usize) -> String {
    let program = shlex::try_quote(env!("CARGO_BIN_EXE_verify")).unwrap();
    let mut script = assert_cmd::Command::new("script");
    script.args(["-qec", &format!("stty rows 24 cols {width}; {program} {line} 2>/dev/null"), "/dev/null"]);
    let shown = finish(script.env_remove("COLUMNS").env_remove("NO_COLOR").env("SHELL", "/bin/sh")).stdout;
    let plain =
        |(k, piece): (usize, &str)| if k == 0 { piece } else { piece.split_once('m').unwrap().1 }.replace('\r', "");
    shown.split('\x1b').enumerate().map(plain).collect()
}

#[cfg(target_os = "linux")]
#[test]
fn every_table_fits_its_terminal_and_keeps_each_number_whole() {
    use std::collections::BTreeSet;
    use unicode_width::UnicodeWidthStr;

    let numbers = |text: &str| -> BTreeSet<String> {
        let words = text.split(|c: char| c.is_whitespace() || ",;:*()[]".contains(c));
        words.filter(|word| word.contains(|c: char| c.is_ascii_digit())).map(String::from).collect()
    };
    for line in [
        "lemmas --n 3",
        "rates --n 3",
        "rates --n 2,3 --delta 0.1,0.2 --eps 'sqrt(delta/10)' --order rpcd,shuffle-once",
        "recurrence --n 3 --epochs 2 --quadruplets --only theorem-3.6",
        "check -e 'M(A) <= A/2; A >= 0' --n 3 --delta 0.1,0.2",
        "eval 'M(A); M(J) + O(eps^3)' --n 5",
        "eval 'M(I)/(1-delta)^2 + O(eps^2)' --n all",
        "expect --n 6 --float",
        "simulate --n 3 --runs 5 --epochs 5",
        "list",
        "explain lemma-3.4",
    ] {
        let piped = verify(line).stdout;
        assert_eq!(on_terminal(line, 2000), piped, "{line}");
        for width in [40, 60, 80, 120] {
            let shown = on_terminal(line, width);
            assert!(shown.lines().all(|line| line.width() <= width), "{line} at {width}:\n{shown}");
            let lost = numbers(&piped).into_iter().find(|number| !numbers(&shown).contains(number));
            assert_eq!(lost, None, "{line} at {width}:\n{shown}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_constant_stays_beside_its_verdict_and_what_cannot_be_broken_stays_whole() {
    let shown = on_terminal("lemmas --n 3", 80);
    let row = shown.lines().find(|line| line.starts_with("lemma-3.3/remainder")).unwrap();
    assert!(row.contains("holds") && row.contains("[6.26378, 6.26379]"), "{shown}");
    assert!(on_terminal("eval '10^60'", 30).contains(&format!("1{}", "0".repeat(60))));

    let search = "check -e 'M(A) <= A/100' --n 3 --trials 3";
    let piped = verify(search).stdout;
    assert!(on_terminal(search, 40).contains(piped.lines().find(|line| line.contains("replay")).unwrap()));
    // No width is too small to print in, and other formats are never broken.
    assert!(on_terminal("rates --n 2", 1).contains("RPCD"));
    assert_eq!(on_terminal("rates --n 2 --format csv", 40), verify("rates --n 2 --format csv").stdout);
}

#[test]
fn a_habit_from_elsewhere_is_told_what_to_write() {
    for (line, hint) in [
        (r"check -e 'M(A) <= (1 - \delta)*A'", "write `delta`"),
        (r"check -e 'M(A)\preceq A'", "write `<=`"),
        (r"check -e '\lambda(A) > 0'", "`lambda_min(X)`"),
        (r"check -e '\frac{1}{2} < 1'", "`(a)/(b)`"),
        (r"check -e 'A >= \kappa'", "is LaTeX"),
        (r"check -e 'A\one == one'", "`inv(A)*b`"),
        ("check -e 'A^{-1} > 0'", "`A^(-1)`"),
        ("check -e 'min(eig(A + I)) > 0'", "did you mean `lambda_min(A + I)`?"),
        ("check -e 'max(eigvalsh(A)) > 0'", "did you mean `lambda_max(A)`?"),
        ("eval 'max(abs(eig(A)))'", "`specrad(X)`"),
        ("check -e 'A > 0 or A < 0'", "there is no `or`"),
        ("check -e 'not A > 0'", "there is no `not`"),
        ("check -e 'A > 0 if delta < 1'", "assume"),
        ("lemmas -n 6", "two dashes: --n"),
        ("check -e 'A > 0' -n6", "two dashes: --n"),
        ("rates -matrix A.csv", "two dashes: --matrix"),
        ("rates A.csv", "--matrix A.csv"),
        ("rates n=4", "--n 4"),
        ("lemmas lemma-3.3", "--only lemma-3.3"),
        ("lemmas mine.claims", "verify check"),
        ("eval -e 'M(A)'", "verify eval 'M(A)'"),
    ] {
        let ran = verify(line);
        assert!(ran.code == 2 && ran.stdout.is_empty() && ran.stderr.contains(hint), "{line}: {}", ran.stderr);
    }
    // One who defines such a name keeps it.
    json("check -e 'let eig(X) = diag(X)' -e 'min(eig(A)) == 1'", 0);
}

#[test]
fn a_message_blames_the_right_thing() {
    for (line, words) in [
        ("eval 'M(I)/(1-delta)^2' --n all", "`M(I)` is outside"),
        ("eval '2*(I/(1-delta)^2)' --n all", "`(I/(1-delta)^2)` is outside"),
        ("first-iteration --n 3", "errata confirmed"),
        ("rates --n 22 --problem \"3*I - F - F' + diag(tril(J)*one)\" --order rpcd --workers 1000", "--samples"),
    ] {
        let ran = verify(line);
        assert!(ran.stdout.contains(words), "{line}: {}{}", ran.stdout, ran.stderr);
    }
}
