//! Sweeps along curves and in equal ratios, and what is drawn of them.

use std::collections::BTreeSet;
use std::fs;

use rpcd_verify::parse_number;

use super::*;

/// The JSON of a command, and the plot that it writes.
fn drawn(line: &str, ending: &str) -> (Value, String) {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join(format!("plot.{ending}"));
    (json(&format!("{line} --plot {}", plot.display()), 0), fs::read_to_string(plot).unwrap())
}

#[track_caller]
fn assert_values(line: &str, expected: &str) {
    let found: Vec<_> = items(&json(line, 0)["values"]).iter().map(|row| exact(&row["value"])).collect();
    assert_eq!(found, expected.split(' ').map(|number| parse_number(number).unwrap()).collect::<Vec<_>>(), "{line}");
}

#[test]
fn a_value_follows_another() {
    assert_values("eval eps --delta 0.1,0.2 --eps delta", "0.1 0.2");
    assert_values("eval delta --delta 'ε^2/n' --eps 0.1,0.2 --n 2", "0.005 0.02");
    assert_values("eval eps --delta 0.1,0.2 --eps 'delta:0.1:0.3'", "0.1 0.2 0.3 0.2 0.3");
    assert_values("eval q -e 'param q = 0; param p = 0' --set q=1-p --set p=-omega --omega 1/2,3/2", "3/2 5/2");
    let curve = "eval eps --delta 0.001,0.003 --eps 'sqrt(delta/10)'";
    assert_values(curve, "0.01 0.0173205");
    let said = verify(curve).stderr;
    assert!(said.lines().count() == 1 && said.contains("rounded") && said.ends_with(": 0.0173205\n"), "{said}");
}

#[test]
fn what_follows_a_value_in_n_is_not_frozen_for_every_n() {
    json("check -e 'eps == 2/n' --n all --delta 1/n --eps '2*delta'", 0);
    for (delta, eps) in [("1/n", "delta"), ("1/n", "sqrt(delta^2)"), ("1/n:1:1/n", "1*delta"), ("0.1", "sqrt(1/n^2)")] {
        // It is true at the first size alone.
        json(&format!("check -e 'eps == 1/2' --n all --delta '{delta}' --eps '{eps}'"), 1);
    }
}

#[test]
fn ranges_come_in_equal_ratios_and_for_n() {
    assert_values("eval delta --delta log:1e-3:1e-1:9", "1e-3 0.00178 0.00316 0.00562 0.01 0.0178 0.0316 0.0562 0.1");
    assert_values("eval eps --eps log:1:1/64:4,3", "1 1/4 1/16 1/64 3");
    assert_values("eval eps --eps log:1:1.001:3", "1 1.0005 1.001");
    assert_values("eval n --n 10:10:35,5:-2:2,7:8,log:4:64:3", "10 20 30 5 3 7 8 4 16 64");
}

#[test]
fn a_sweep_that_has_no_meaning_is_refused() {
    for (line, cause) in [
        ("rates --eps delta", "give it with --delta"),
        ("check -e 'M(A) <= A' --eps delta --region", "give it with --delta"),
        ("eval q -e 'param q = 0; param p = 0' --set q=p", "--set p=VALUE"),
        ("rates --eps delta --delta eps", "in a circle"),
        ("rates --delta 0.1 --eps 'sqrt(-delta)'", "eps: `sqrt(-delta)`"),
        ("rates --eps 'trace(I)'", "is not a number"),
        ("rates --delta log:0:1:5", "positive ends"),
        ("rates --delta log:0.1:1:1", "at least 2 points"),
        ("rates --delta log:0.1:1", "log:start:stop:count"),
        ("rates --delta log:0.1:1:1e9", "limit of 100000"),
        ("rates --n 10:100:10", "did you mean 10:10:100?"),
        ("rates --n 2:0:5", "--n must be"),
        ("rates --n 9:1:5", "empty range"),
        ("expect --of I --plot a.svg", "does not go with --of"),
        ("report --out unwritten --plot a.svg", "--plot is for"),
    ] {
        let ran = verify(line);
        assert!(ran.code == 2 && ran.stderr.contains(cause), "{line}: {}", ran.stderr);
    }
}

/// The rows are the paper's "RCD, predicted" and "CCD, 1 − ρ(C)²". The second depends on its d, which it does not give.
#[test]
fn each_table_of_the_paper_comes_from_one_command_with_its_figure() {
    let tables = [
        (
            "delta",
            [1.9940e-3, 5.9466e-3, 1.9419e-2, 5.5047e-2, 1.5364e-1],
            [5.9018e-6, 1.7170e-5, 6.0912e-5, 1.9453e-4, 7.5546e-4],
        ),
        (
            "sqrt(delta/10)",
            [1.9763e-3, 5.8634e-3, 1.9019e-2, 5.3824e-2, 1.5364e-1],
            [2.7954e-5, 5.0165e-5, 9.7958e-5, 2.3542e-4, 7.8096e-4],
        ),
    ];
    for (eps, rcd_predicted, ccd_spectral) in tables {
        let (run, figure) = drawn(
            &format!("rates --n 100 --delta 0.001,0.003,0.01,0.03,0.1 --eps '{eps}' --order ccd,rcd,rpcd --float"),
            "pdf",
        );
        assert_eq!(items(&run["rates"]).len(), 15);
        for (k, column) in items(&run["rates"]).chunks(3).enumerate() {
            let decrease = |row: &Value| 1.0 - row["value"].as_f64().unwrap();
            let predicted = items(&column[1]["bounds"]).iter().find(|bound| bound["id"] == "eq-4.2").unwrap();
            assert!((decrease(predicted) / rcd_predicted[k] - 1.0).abs() < 1e-4, "{predicted}");
            assert!((decrease(&column[0]) / ccd_spectral[k] - 1.0).abs() < 0.2, "{}", column[0]);
            assert!(decrease(&column[2]) > 1.8 * column[2]["parameters"]["delta"].as_f64().unwrap());
        }
        assert!(figure.starts_with("%PDF-1.4") && figure.trim_end().ends_with("%%EOF") && figure.contains("RPCD"));
    }
}

#[test]
fn factors_near_one_are_drawn_by_their_decrease_on_logarithmic_axes() {
    let (_, near) = drawn("rates --n 3 --delta log:1e-6:1e-2:5 --eps delta --order rpcd --factors-only", "svg");
    assert!(near.contains(">1 − ρ<") && near.contains(">−6</tspan>"), "{near}");
    // On both axes the points are then equally far apart.
    let curve = near.split("<path d=\"M").find(|path| path.contains("stroke-width=\"2\"")).unwrap();
    let number = |text: &str| text.parse::<f64>().unwrap();
    let points: Vec<_> = curve.split('"').next().unwrap().split([' ', ',']).map(number).collect();
    assert!(
        points.len() == 10 && (0..6).all(|k| (points[k] - 2.0 * points[k + 2] + points[k + 4]).abs() < 1.0),
        "{curve}"
    );

    for far in ["--matrix [2,1;1,2] --omega 1:0.1:1.5", "--n 3 --omega 1.98,2.02"] {
        assert!(drawn(&format!("rates {far} --order ccd"), "svg").1.contains("factor ρ per epoch"), "{far}");
    }
}

#[test]
fn colour_and_line_each_follow_one_name() {
    let (_, svg) =
        drawn("eval 'n*delta + q' -e 'param q = 0' --n 2..4 --delta 0.1:0.1:0.5 --eps delta --set q=1,2", "svg");
    let attribute =
        |path: &str, name: &str| Some(path.split_once(&format!(" {name}=\""))?.1.split('"').next()?.to_string());
    let curves = svg
        .split("<path")
        .filter(|path| attribute(path, "d").is_some_and(|d| d.split(' ').count() == 5 && d.matches('M').count() == 1));
    let styles: Vec<_> = curves.map(|path| (attribute(path, "stroke"), attribute(path, "stroke-dasharray"))).collect();
    assert_eq!((styles.len(), styles.iter().collect::<BTreeSet<_>>().len()), (6, 6), "{svg}");
    assert!(
        styles.chunks(2).all(|pair| pair[0].0 == pair[1].0 && pair[0].1 == styles[0].1 && pair[1].1 == styles[1].1)
    );
    assert!(
        [">n = 2<", ">n = 4<", ">q = 2<", "against δ"].iter().all(|words| svg.contains(words)) && !svg.contains("ε =")
    );
}

#[test]
fn expect_and_simulate_draw_the_same_expected_curve() {
    let curve = |svg: &str| svg.split("<path").find(|path| path.contains("stroke-width=\"2\"")).unwrap().to_string();
    let options = "--n 3 --epochs 12 --order ccd --x0 1,-2,1";
    let (expected, simulated) =
        (drawn(&format!("expect {options}"), "svg").1, drawn(&format!("simulate {options}"), "svg").1);
    assert_eq!(curve(&expected), curve(&simulated));
    assert_eq!(curve(&expected).matches(',').count(), 13);
    assert!(expected.contains(">epoch<") && simulated.contains("mean of the runs (sampled)"));
    // Here f is zero after one epoch, which a logarithmic axis cannot show.
    assert!(!drawn("expect --matrix [1,0;0,1] --epochs 3", "svg").1.contains("NaN"));
}

#[test]
fn users_text_stays_text_in_a_plot() {
    let line = r"check -e 'claim a)Tj<b>\数: J <= rho*I' --n 2..3";
    assert!(drawn(line, "svg").1.contains(r"a)Tj&lt;b&gt;\数"));
    assert!(drawn(line, "PDF").1.contains(r"(a\)Tj<b>\\[U+6570] \(proved\))"));
}
