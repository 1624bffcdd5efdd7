//! Input that is legal but seldom meant.

use super::*;

const NAMED: &str = "-e 'iteration it = I - e(k)*e(k)ᵀ*A/2 for k = 1..n'";
const FILE: &str = "fixtures/release-06e1b8d/gradient.claims";

/// The first line of each warning.
fn warnings(line: &str) -> Vec<String> {
    let ran = verify(line);
    assert_ne!(ran.code, 2, "{line}: {}", ran.stderr);
    ran.stderr.lines().filter(|line| line.starts_with("warning")).map(String::from).collect()
}

#[track_caller]
fn assert_warns_once(line: &str, words: &str) {
    let found = warnings(line);
    assert!(found.len() == 1 && found[0].contains(words), "{line}: {found:?}");
}

#[test]
fn an_option_warns_just_where_nothing_reads_what_it_sets() {
    let (named, of_named) = (format!("check -e 'rate(ccd, it) < 1' {NAMED}"), format!("eval 'M(A, it)' {NAMED}"));
    for (option, idle, used) in [
        ("--sequence 2,3,1", "rates --order rpcd", "rates --order rpcd,symmetric"),
        ("--sequence 2,3,1", "expect", "expect --order ccd"),
        ("--sequence 2,3,1", "simulate --runs 2 --order rcd", "simulate --runs 2"),
        ("--sequence 2,3,1", &named, "check -e 'let r = rate(ccd); r < 1'"),
        ("--sequence 2,3,1", "lemmas --only lemma-3.1", "all --only eq-4.3"),
        ("--omega 3/2", &of_named, "eval 'G(1)'"),
        ("--omega 3/2", "eval 'E[P]'", "eval 'E[T]'"),
        ("--blocks 2,1", "eval A", "eval N"),
        ("--iteration FILE", "eval A", "eval 'M(A, gradient)'"),
        ("--iteration FILE", "eval A", "eval N"),
        ("--delta 1/2", "eval eps", "eval Lbar"),
        ("--delta 1/2", "check -e 'eps < 9'", "check -e 'eps < 9' --trials 2"),
        ("--eps 1/2", "eval Lbar", "eval 'M(I)'"),
        ("--d 0,1,1", "eval delta", "eval dav"),
        ("--u 1,2,3", "eval J", "eval A"),
        ("--u 1,2,3", "eval J", "eval Lbar"),
        ("--matrix [2,0,0;0,2,0;0,0,1]", "eval J", "eval 'Abar(0)'"),
        ("--matrix [1,1,0] --kaczmarz", "", "eval N"),
        ("--problem 2*I", "eval J", "rates"),
        ("--set q=2", "eval n -e 'param q = 1'", "eval 'eye(q)' -e 'param q = 1'"),
        (
            "--set q=2",
            "check -e 'param q = 1; 1 > 0; q > 0' --only claim-1",
            "check -e 'param q = 1; 1 > 0 assume q > 1'",
        ),
        ("--load B=[1,2,3]", "rates", "rates --problem \"I + B'*B\""),
        ("--method enumerate", "expect --order ccd", "expect"),
        ("--method enumerate", "eval A", "eval 'E[P]'"),
        ("--rho 2", "check -e 'J <= rho*I budget 5'", "check -e 'J <= rho*I'"),
        ("--rho 2", "lemmas --only lemma-3.1", "lemmas --only lemma-3.3"),
        ("--rho-bar 2", "recurrence --only theorem-3.6/b", "recurrence --only eq-3.33"),
        ("--epochs 2", "lemmas --only lemma-3.1", "recurrence --only theorem-3.7"),
        ("--epochs 2", "eval n", "eval epochs"),
        ("--digits 3", "rates --float", "rates"),
        ("--digits 3", "eval 'sqrt(2)'", "eval 'specrad(F + I)'"),
        ("--seed 1", "simulate --order ccd --x0 1,2,3", "simulate --order ccd"),
        (
            "--family random",
            "check -e 'param q in [0,1]; A >= q*I' --u 1,1,1 --trials 2",
            "check -e 'A > 0' --trials 2",
        ),
        ("--float", "check -e 'A > 0'", "check -e 'A > 0' --format json"),
        ("--x0 1,2,3", "expect --format csv", "expect"),
        ("--format csv", "eval n --shard 1/2", "eval n"),
        ("--plot unwritten.svg", "eval n --shard 1/2", ""),
    ] {
        let option = option.replace("FILE", FILE);
        if !used.is_empty() {
            assert_eq!(warnings(&format!("{used} --n 3 {option}")), [""; 0], "{used} {option}");
        }
        if !idle.is_empty() {
            let line = format!("{idle} --n 3 {option}");
            assert_warns_once(&line, &format!("{} has no effect", words(&option)[0]));
            assert_eq!(verify(&line).code, verify(&format!("{idle} --n 3")).code, "{line}");
        }
    }
    assert_warns_once("--threads 1 list", "--threads has no effect");
    assert_warns_once("completions bash --format json", "--format has no effect");
    assert_eq!(json("eval epochs --epochs 3", 0)["value"], "3");
}

#[test]
fn a_range_of_one_point_warns_with_the_one_that_was_probably_meant() {
    for (option, meant) in [
        ("--delta 0.1:0.5", "`0.1:0.1:0.5`"),
        ("--delta 0.1:0.5:0.1", "`0.1:0.1:0.5`"),
        ("--delta 0.1:0.9:0.2", "`0.1:0.2:0.9`"),
        ("--eps 1,1/100:3/100", "`1/100:0.01:3/100`"),
        ("--set eps=0.5:-1:0.1", "`0.5:-0.1:0.1`"),
        ("--omega 1:1.9", "`1:0.1:1.9`"),
    ] {
        assert_warns_once(&format!("eval 'M(A)' --n 2,3 {option}"), meant);
    }
    assert_warns_once("expect --omega 1:1.9", "`1:0.1:1.9`");
    for option in ["--eps 0:1", "--eps 1:1", "--eps 1:1:1", "--eps 0.1:0.1:0.25", "--eps 1:n/2"] {
        assert_eq!(warnings(&format!("eval A --n 4,3 {option}")), [""; 0], "{option}");
    }
}

#[test]
fn what_numpy_reads_otherwise_warns_wherever_it_stands() {
    for (line, words) in [
        ("eval '[[1,2],[3,4]]'", "`[1,2;3,4]`"),
        ("eval '[[1], [n]]' --n 2..4", "`[1;n]`"),
        ("check -e 'let B = [[I, J], [J, I]]; B*Bᵀ >= 0'", "`[I,J;J,I]`"),
        ("eval 'A**2'", "matrix power"),
        ("check -e 'J**2 == n*J' --n all", "matrix power"),
        ("rates --n 2 --problem 'I + J**2'", "matrix power"),
        ("check -e 'A > 0' --problem 'I + J**2'", "matrix power"),
    ] {
        assert_warns_once(line, words);
    }
    for expression in ["[[1;2],[3;4]]", "[[1,2];[3,4]]", "[[1,2]]", "[[1,2],3]", "A^2", "n**2", "A^(2**2)", "A(1,1)**2"]
    {
        assert_eq!(warnings(&format!("eval '{expression}'")), [""; 0], "{expression}");
    }
}
