use super::*;

const HOSTILE: &str = r#"check -e 'claim =SUM(A1)<b>|_{x}%&\input: A <= 0  cite "@x $y$ #z ~ ^ 数 [a](b)"' --n 2"#;

#[test]
fn users_text_stays_text() {
    let in_format = |format: &str| verify(&format!("{HOSTILE} --format {format}")).stdout;
    let csv = in_format("csv");
    let row = csv::Reader::from_reader(csv.as_bytes()).records().next().unwrap().unwrap();
    assert_eq!((&row[0], &row[7]), (r"'=SUM(A1)<b>|_{x}%&\input", "'@x $y$ #z ~ ^ 数 [a](b)"));
    let markdown = in_format("markdown");
    assert!(
        markdown.contains(r"=SUM(A1)&lt;b&gt;\|\_{x}%&amp;\\input") && markdown.contains(r"\[a\](b)"),
        "{markdown}"
    );
    let latex = in_format("latex");
    assert!(
        latex.is_ascii()
            && !latex.contains(r"\input")
            && latex.contains(r"\_\{x\}\%\&")
            && latex.contains(r"\$y\$ \#z"),
        "{latex}"
    );
    assert!(!verify("check -e 'claim \u{1b}[31m: A <= 0'").stdout.contains('\u{1b}'));
}

#[test]
fn every_command_writes_every_format() {
    for line in [
        "identities --n 3",
        "recurrence --epochs 2 --quadruplets",
        "first-iteration --x0 1,2",
        "expect --n 3",
        "rates --n 2,3",
        "simulate --runs 3",
        "list",
        "explain lemma-3.3",
    ] {
        assert_eq!(json(line, 0)["schema"], 1);
        let csv = verify(&format!("{line} --format csv")).stdout;
        assert!(csv::Reader::from_reader(csv.as_bytes()).records().map(Result::unwrap).count() >= 2, "{line}");
        assert!(verify(&format!("{line} --format markdown")).stdout.lines().nth(1).unwrap().contains("--"), "{line}");
        let latex = verify(&format!("{line} --format latex")).stdout;
        assert!(latex.contains(r"\toprule") && !latex.contains("[U+"), "{line}");
    }
}

#[test]
fn latex_has_each_constant_in_its_row_and_a_statement_only_for_want_of_a_title() {
    let lemmas = verify("lemmas --n 3 --format latex").stdout;
    assert!(
        lemmas.contains(r"lemma-3.3/remainder & Lemma 3.3 & holds & instance & {[}6.26378, 6.26379{]} \\"),
        "{lemmas}"
    );
    assert!(lemmas.contains("M(I): remainder") && !lemmas.contains("statement"));
    assert!(verify("check -e 'A^2 >= 0' --format latex").stdout.contains(r"\texttt{A\char94{}2 \char62{}= 0}"));
}

#[test]
fn float_turns_rationals_into_json_numbers() {
    assert!(json("lemmas --n 3 --only lemma-3.3/remainder --float", 0)["results"][0]["constant"]["upper"].is_f64());
}

#[test]
fn help_has_examples_and_completions_name_the_commands() {
    assert!(verify("--help").stdout.contains("verify lemmas --n 6"));
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| verify(&format!("completions {shell}")).stdout.contains("first-iteration"))
    );
}
