//! The typed request, as a Rust program uses it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rpcd_verify::{DMatrix, Dimensions, Epochs, Format, Order, Progress, Request, Scope, Shard, Verdict, parse_number};

fn check(claims: &str) -> Request {
    let mut request = Request::new("check");
    request.statements = Some(claims.into());
    request
}

fn two_by_two() -> rpcd_verify::MatrixInput {
    DMatrix::from_row_slice(2, 2, &["2", "1", "1", "2"].map(|entry| parse_number(entry).unwrap())).into()
}

#[test]
fn it_reaches_every_n_regions_and_every_epoch() {
    let mut request = check("param q in [0, 1]; q*J <= n*I; q*J <= 9*I; t <= 25 for t = 1..epochs");
    (request.n, request.region, request.epochs) = (Some(Dimensions::From(2)), true, Some(Epochs::All));
    let response = request.run().unwrap();
    let found: Vec<_> = response.outcomes().iter().map(|outcome| (outcome.verdict, outcome.n)).collect();
    assert_eq!(found, [(Verdict::Holds, 2), (Verdict::Fails, 10), (Verdict::Fails, 2)]);
    assert!(response.outcomes()[0].scope == Scope::AllN && response.exit_code() == 1);
}

#[test]
fn it_reaches_iterations_values_and_certificates() {
    let folder = tempfile::tempdir().unwrap();
    let mut request = Request::new("rates");
    request.matrix = Some(two_by_two());
    request.iteration = Some("iteration half = I/2 for k = 1..1".into());
    request.order = vec![Order::Ccd];
    request.certificate = Some(folder.path().join("proof.json"));
    let factor = request.run().unwrap().rates().remove(0).unwrap().enclosure.unwrap();
    assert!((factor.lower..=factor.upper).contains(&parse_number("1/4").unwrap()));
    assert!(std::fs::read_to_string(folder.path().join("proof.json")).unwrap().contains("rpcd-verify certificate"));

    let mut request = Request::new("eval").with("delta", "1/n").unwrap();
    request.wanted = Some("delta".into());
    assert_eq!(request.run().unwrap().values()[0].as_ref().unwrap()[0].lower.to_string(), "1/6");
}

#[test]
fn a_stored_request_does_the_same_and_its_shards_merge() {
    let mut request = check("M(A) <= A/5");
    (request.trials, request.seed, request.n) = (Some(6), Some(3), Some(Dimensions::Listed(vec![2, 3])));
    request.load = vec![("B".into(), two_by_two())];
    let whole = request.run().unwrap().render(Format::Json);
    assert!(whole.contains("--load 'B=[2,1;1,2]'"), "{whole}");

    let mut merge = Request::new("merge");
    for number in [2, 1] {
        let mut part: Request = serde_json::from_str(&serde_json::to_string(&request).unwrap()).unwrap();
        part.shard = Some(Shard::new(number, 2));
        merge.files.push(part.run().unwrap().render(Format::Json).as_str().into());
    }
    assert_eq!(merge.run().unwrap().render(Format::Json), whole);
}

#[test]
fn an_error_names_the_fields() {
    let changed = |change: fn(&mut Request)| {
        let mut request = check("A > 0");
        change(&mut request);
        request.run().unwrap_err().to_string()
    };
    assert_eq!(changed(|request| request.climb = true), "`climb` needs `trials`");
    assert_eq!(changed(|request| request.runs = Some(3)), "`check` has no option `runs`");
    assert!(changed(|request| request.time_limit = Some(-1.0)).starts_with("`time_limit` must be"));
    assert!(changed(|request| request.n = Some(Dimensions::Listed(Vec::new()))).starts_with("`n` must be"));
    assert!(changed(|request| request.shard = Some(Shard::new(0, 0))).contains("K from 1 to N"));
    assert!(changed(|request| request.statements = Some("A > 1 --n )".into())).contains("A > 1 --n )"));
    assert!(Request::new("prove").run().unwrap_err().to_string().contains("no command `prove`"));
}

#[test]
fn progress_is_told_and_can_cancel() {
    struct Impatient(AtomicUsize);
    impl Progress for Impatient {
        fn stage(&self, _: &str) {
            self.0.fetch_add(1, Ordering::Relaxed);
        }
        fn is_cancelled(&self) -> bool {
            self.0.load(Ordering::Relaxed) > 1
        }
    }
    let run = |claims| check(claims).run_with(Arc::new(Impatient(0.into())));
    assert!(run("A > 0").is_ok());
    assert_eq!(run("A > 0; M(A) <= A").unwrap_err().to_string(), "cancelled");
}

#[test]
fn news_of_a_sweep_names_its_point_and_a_factor_fills_the_bar_by_degrees() {
    #[derive(Default)]
    struct News(std::sync::Mutex<(Vec<String>, u64, u64)>);
    impl Progress for News {
        fn found(&self, result: &dyn std::fmt::Display) {
            let mut news = self.0.lock().unwrap();
            let line = format!("{result} after {} steps", news.2);
            news.0.push(line);
        }
        fn add_steps(&self, steps: u64) {
            self.0.lock().unwrap().1 += steps;
        }
        fn step(&self) {
            self.0.lock().unwrap().2 += 1;
        }
    }
    for (command, option, text) in [
        ("rates", "order", "rpcd"),
        ("check", "expression", "A >= 0"),
        ("lemmas", "only", "lemma-3.1/a"),
        ("eval", "wanted", "trace(A)"),
    ] {
        let news = Arc::new(News::default());
        let request = Request::new(command).with(option, text).unwrap().with("delta", "0.1,0.25").unwrap();
        request.with("float", "true").unwrap().run_with(news.clone()).unwrap();
        let (lines, total, done) = &*news.0.lock().unwrap();
        assert!(lines[0].starts_with("delta = 0.1: ") && lines[1].starts_with("delta = 0.25: "), "{lines:?}");
        assert!(command != "rates" || (total == done && !lines[0].ends_with("after 0 steps")), "{lines:?}");
    }
}
