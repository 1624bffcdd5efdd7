//! A program that uses the whole public interface of the releases.

use std::collections::HashSet;
use std::fmt::{Debug, Display};

use rpcd_verify::{
    Constant, DMatrix, Enclosure, Error, Family, MatrixFile, Method, Order, Outcome, Problem, Rate, Rational, Scope,
    Settings, Verdict, Witness, check, check_paper, expect, expect_float, parse_number, rate, read_matrix,
};

fn number(text: &str) -> Rational {
    parse_number(text).unwrap()
}

fn two_by_two() -> Problem {
    Problem::from_matrix(&DMatrix::from_row_slice(2, 2, &["2", "1", "1", "2"].map(number))).unwrap()
}

#[test]
fn functions_keep_their_signatures_and_types_their_traits() {
    type Matrix<T> = Result<DMatrix<T>, Error>;
    type Outcomes = Result<Vec<Outcome>, Error>;
    let _: fn(&str) -> Result<num_rational::BigRational, Error> = parse_number;
    let _: fn(&[u8]) -> Result<MatrixFile, Error> = read_matrix;
    let _: fn(&Problem, Order, usize, &Settings) -> Matrix<Rational> = expect;
    let _: fn(&Problem, Order, usize, &Settings) -> Matrix<f64> = expect_float;
    let _: fn(&Problem, Order, &Settings) -> Result<Rate, Error> = rate;
    let _: fn(&str, &Problem, &Settings) -> Outcomes = check;
    let _: fn(&[&str], &Problem, &Settings) -> Outcomes = check_paper;
    let _: fn(&nalgebra::DMatrix<Rational>) -> Result<Problem, Error> = Problem::from_matrix;

    fn plain<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    fn compared<T: Eq>() {}
    fn label<T: Copy + Eq + Display>() {}
    fn error<T: std::error::Error>() {}
    fn option_value<T: clap::ValueEnum>() {}
    plain::<(Constant, Enclosure, Error, Family, MatrixFile, Method, Order)>();
    plain::<(Outcome, Problem, Rate, Scope, Settings, Verdict, Witness)>();
    compared::<(Constant, Enclosure, Error)>();
    label::<Method>();
    label::<Order>();
    label::<Scope>();
    label::<Verdict>();
    error::<Error>();
    option_value::<Method>();
    option_value::<Order>();
    assert_eq!(HashSet::from([Order::Rpcd, Order::Rpcd]).len(), 1);
    assert_eq!(Witness::default().to_string(), "");
}

#[test]
fn names_print_as_they_did() {
    let orders = [Order::Rpcd, Order::Rcd, Order::Ccd, Order::RcdWeighted];
    assert_eq!(orders.map(|order| order.to_string()), ["rpcd", "rcd", "ccd", "rcd-weighted"]);
    let methods = [Method::Auto, Method::Enumerate, Method::Subsets, Method::Structured];
    assert_eq!(methods.map(|method| method.to_string()), ["auto", "enumerate", "subsets", "structured"]);
    let verdicts = [Verdict::Holds, Verdict::Fails, Verdict::Undecided, Verdict::NotApplicable];
    assert_eq!(verdicts.map(|verdict| verdict.to_string()), ["holds", "fails", "undecided", "not-applicable"]);
    let scopes = [Scope::AllParameters, Scope::Instance];
    assert_eq!(scopes.map(|scope| scope.to_string()), ["all-parameters", "instance"]);
}

#[test]
fn settings_keep_their_fields_and_defaults() {
    let Settings { method, rho, rho_bar, epochs, digits, time_limit, .. } = Settings::default();
    assert_eq!((method, rho, rho_bar), (Method::default(), number("10"), None::<Rational>));
    assert_eq!((epochs, digits, time_limit), (20usize, 9u32, None::<f64>));
    let mut settings = Settings::default();
    settings.digits = 0;
    assert!(rate(&two_by_two(), Order::Ccd, &settings).is_err());
}

#[test]
fn problems_are_built_and_refused_as_they_were() {
    let family = Family::new(3).delta(number("0.1")).eps(number("1/5")).d(["0", "1/2", "1"].map(number).into());
    let problem = family.build().unwrap();
    assert_eq!((problem.n(), problem.matrix()[(2, 2)].clone()), (3, number("6/5")));
    let scaled = Family::new(2).delta(number("1/2")).u(["1", "2"].map(number).into()).build().unwrap();
    assert_eq!(scaled.matrix()[(1, 1)], number("5/2"));

    assert!(Family::new(1).build().is_err());
    let semidefinite = DMatrix::from_element(2, 2, number("1"));
    assert!(Problem::from_matrix(&semidefinite).unwrap_err().to_string().contains("not positive definite"));

    let MatrixFile { matrix, warning, .. } = read_matrix(b"2,1\n1,2\n").unwrap();
    assert_eq!((matrix, warning), (two_by_two().matrix(), None::<String>));
    assert!(read_matrix(b"2,1,0\n1,2,1\n").is_err());
}

#[test]
fn expectations_and_rates_keep_their_values() {
    let (problem, settings) = (two_by_two(), Settings::default());
    assert_eq!(expect(&problem, Order::Rpcd, 1, &settings).unwrap()[(0, 0)], number("3/16"));
    assert!((expect_float(&problem, Order::Rpcd, 1, &settings).unwrap()[(0, 0)] - 0.1875).abs() < 1e-15);

    let Rate { order, value, enclosure, shortfall, .. } = rate(&problem, Order::Ccd, &settings).unwrap();
    assert_eq!((order, shortfall), (Order::Ccd, None::<String>));
    assert!((value - 0.0625f64).abs() < 1e-9);
    let enclosure = enclosure.unwrap();
    assert!(enclosure.to_string().contains("0.062"));
    let Enclosure { lower, upper, .. } = enclosure;
    assert!(lower <= number("1/16") && number("1/16") <= upper);
}

#[test]
fn outcomes_keep_their_fields() {
    let settings = Settings::default();
    let outcomes = check("claim a: M(A) <= rho*A\nclaim b: A <= I erratum \"no\"", &two_by_two(), &settings).unwrap();

    let Outcome { id, n, verdict, scope, erratum, constant, witness, reason, .. } = outcomes[0].clone();
    assert_eq!((id, n, verdict, scope), ("a".to_string(), 2usize, Verdict::Holds, Scope::Instance));
    assert_eq!((erratum, witness.is_some(), reason), (false, false, None::<String>));
    let Constant { lower, upper, .. } = constant.unwrap();
    assert!(lower <= number("3/16") && Some(number("3/16")) <= upper);

    assert!(outcomes[1].erratum && outcomes[1].verdict == Verdict::Fails);
    let witness = outcomes[1].witness.as_ref().unwrap().to_string();
    assert!(witness.contains("claimed") && witness.contains("computed"), "{witness}");

    let paper = check_paper(&["lemma-3.1"], &Family::new(3).build().unwrap(), &settings).unwrap();
    let found: Vec<_> = paper.iter().map(|outcome| (outcome.id.as_str(), outcome.verdict, outcome.scope)).collect();
    let proved = |id| (id, Verdict::Holds, Scope::AllParameters);
    assert_eq!(found, [proved("lemma-3.1/a"), proved("lemma-3.1/b")]);
}

#[test]
fn the_orders_and_scopes_of_the_second_release_stay() {
    assert_eq!([Scope::AllN, Scope::Region].map(|scope| scope.to_string()), ["all-n", "region"]);
    for (order, name) in [(Order::Symmetric, "symmetric"), (Order::ShuffleOnce, "shuffle-once")] {
        assert_eq!(order.to_string(), name);
        let enclosure = rate(&two_by_two(), order, &Settings::default()).unwrap().enclosure.unwrap();
        assert!(enclosure.lower <= number("1/16") && number("1/16") <= enclosure.upper);
    }
    let once = expect(&two_by_two(), Order::ShuffleOnce, 1, &Settings::default()).unwrap();
    assert_eq!(once[(0, 0)], number("3/16"));
}

#[test]
fn claims_bring_their_own_parameters_problem_and_iteration() {
    let claims = "param q = 1/4\nproblem I + q*J\niteration half = I/2 for k = 1..n\nM(A, half) == A/16\nA(1,2) > 1/4";
    let outcomes = check(claims, &two_by_two(), &Settings::default()).unwrap();
    assert_eq!(outcomes.iter().map(|outcome| outcome.verdict).collect::<Vec<_>>(), [Verdict::Holds, Verdict::Fails]);
}
