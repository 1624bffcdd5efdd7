//! The claim language through the library: for each kind of check, true claims and false ones.

use rpcd_verify::{Family, Method, Outcome, Problem, Scope, Settings, Verdict, check, parse_number};

fn at_four() -> Problem {
    Family::new(4).build().unwrap()
}

fn outcome(text: &str, problem: &Problem) -> Outcome {
    check(text, problem, &Settings::default()).unwrap_or_else(|error| panic!("{text}\n{error}")).pop().unwrap()
}

/// Enumeration takes no short cut through symmetry, so each claim is decided both ways.
#[track_caller]
fn assert_all(verdict: Verdict, claims: &[&str]) {
    for method in [Method::Auto, Method::Enumerate] {
        let mut settings = Settings::default();
        settings.method = method;
        for text in claims {
            let found =
                check(text, &at_four(), &settings).unwrap_or_else(|error| panic!("{text}\n{error}")).pop().unwrap();
            assert_eq!(found.verdict, verdict, "{text} by {method}: {:?}", found.reason);
            assert!(verdict != Verdict::Fails || found.witness.is_some());
        }
    }
}

#[test]
fn syntax_reads_like_matlab_or_julia() {
    assert_all(
        Verdict::Holds,
        &[
            "-2^2 == -4 and 2^-1 == 0.5 and 2^3^2 == 512 and 1/2/2 == 1/4 and 1 - 2 - 3 == -4 and 1e-2 == .01",
            "F^2' == F'*F' and F^0 == I and A^-1*A == I",
            "[1, 2; 3, 4](2,1) == 3 and [1, 2; 3, 4]'*[1; -1] == [-2; -2] and E(2,1) == 1",
            "let shift(k) = F^k # a comment\nclaim c: shift(1)\n  *shift(2) == shift(3)",
            "prod(k, 1, 2, [1, k; 0, k]) == [1, 4; 0, 2] and sum(k, 2, 1, d) == 0 and prod(k, 1, 0, F) == I",
            "let g(k) = sum(j, 1, 3, k*j); sum(j, 1, 2, g(j)) == 18",
            "let log = 3; log == 3",
            "let k = 5; let f = 2*k; sum(k,1,2,f) == 20",
            "δ·I − A ⪯ 0",
            "diag(diag(A)) == I + eps*D and min(d) == 0 and max(1, 3, 2) == 3 and abs(-2) == 2",
        ],
    );
}

#[test]
fn identities_are_for_every_parameter_not_only_the_defaults() {
    assert_all(
        Verdict::Holds,
        &[
            "A == delta*I + (1-delta)*J + eps*D",
            "prod(k, 1, n, d(k)) == 0",
            "norm(v)^2 == v'*v",
            "inv(Lbar) == -I - (1-delta)*E",
        ],
    );
    assert_all(
        Verdict::Fails,
        &[
            "delta == eps",
            "dav == 1/2",
            "d(1) == 0",
            "v == x",
            "(delta - 1/100)*(eps - 1/100) == 0",
            "x'*A*x/(x'*x) == 1",
        ],
    );
    assert_eq!(outcome("trace(A) == n*(1 + eps*dav)", &at_four()).scope, Scope::AllParameters);
    assert_eq!(outcome("M(A) == Abar(1)", &at_four()).scope, Scope::Instance);
    assert_eq!(outcome("A >= 0", &at_four()).scope, Scope::Instance);
}

#[test]
fn a_parameter_that_is_set_or_assumed_narrows_the_scope() {
    let flat = Family::new(4).eps(parse_number("0").unwrap()).build().unwrap();
    let found = outcome("P'*A*P == A", &flat);
    assert_eq!((found.verdict, found.scope), (Verdict::Holds, Scope::Instance));
    assert_eq!(outcome("A(1,2) == 99/100", &flat).verdict, Verdict::Fails);
    let fixed_d = Family::new(3).d(["0", "1", "1"].map(|d| parse_number(d).unwrap()).into()).build().unwrap();
    assert_eq!(outcome("d(pi(1)) == 0", &fixed_d).verdict, Verdict::Fails);
    assert_all(Verdict::Holds, &["delta == eps  assume delta == eps", "k*delta == 1  for k = 1/delta..1/delta"]);
    assert_all(Verdict::Undecided, &["delta == eps + O(eps^2)  assume delta == eps"]);
    let fixed_delta = Family::new(3).delta(parse_number("1/100").unwrap()).build().unwrap();
    assert_eq!(outcome("eps/delta == 1", &fixed_delta).verdict, Verdict::Fails);
    assert_all(
        Verdict::NotApplicable,
        &["1 == 2  assume eps == 0", "1 == 2  for i = 2..1", "hypothesis h: n > 4\n1 == 2  assume h"],
    );
}

#[test]
fn permutations_are_averaged_or_quantified() {
    assert_all(
        Verdict::Holds,
        &[
            "E[P] == J/n and E[pi(1)] == (n+1)/2 and E[P(1,1)] == 1/n",
            "E[d(pi(1))*d(pi(2))] == (n*dav^2 - dav2)/(n-1)",
            "P*e(2) == e(pi(2)) and P'*P == I",
            "E[P*E[P*F*P']*P'] == (J - I)/n",
            "E[P*D*P'] == dav*I and E[trace(P)^2] == 2",
            "M(F) == E[T'*F*T] and M(one*v' + v*one') == E[T'*(one*v' + v*one')*T]",
            "T'*A*T <= A",
        ],
    );
    assert_all(
        Verdict::Fails,
        &[
            "P == I",
            "pi(1) == 1",
            "P*F*P' == F",
            "trace(P) >= 1",
            "P*D*P' == D",
            "E[P*D*P'] == D",
            "d(pi(1)) <= d(pi(n))",
            "T*e(1) == 0",
            "pi(1) + 2*pi(2) + 4*pi(3) + 8*pi(4) > 26",
        ],
    );
}

#[test]
fn series_compare_coefficients() {
    assert_all(
        Verdict::Holds,
        &[
            "1/(1-delta) == 1 + delta + delta^2 + O(eps^3)",
            "delta*eps == O(eps^2)",
            "Abar(1) == O(eps)",
            "G(1)(1,2) == delta - 1 + eps*d(1) + O(eps^2)",
        ],
    );
    assert_all(
        Verdict::Fails,
        &[
            "1/(1-delta) == 1 + eps + O(eps^2)",
            "delta*eps == O(eps^3)",
            "Abar(1) == O(eps^2)",
            "eps*d(1) == O(eps^2)",
            "eps^2/eps^2 == O(eps)",
        ],
    );
    // Cut off, each argument would look like a constant.
    assert_all(
        Verdict::Undecided,
        &["sqrt(eps^2) == O(eps^2)", "norm(eps^2*one)/eps == O(eps^2)", "max(eps, 0) == O(eps)"],
    );
}

#[test]
fn the_semidefinite_order_is_exact() {
    assert_all(
        Verdict::Holds,
        &["0 <= J <= n*I", "[1, 2; 2, 5] > 0", "[1, 2; 2, 4] >= 0", "A >= delta*I", "D <= sqrt(2)*D"],
    );
    assert_all(
        Verdict::Fails,
        &["J <= (n - 1e-400)*I", "[1, 2; 2, 4] > 0", "[0, 1e-50; 1e-50, 1] >= 0", "J >= I", "0 <= J <= I", "1 < 1"],
    );
}

#[test]
fn enclosures_decide_only_when_they_separate_or_their_numbers_are_algebraic() {
    assert_all(
        Verdict::Holds,
        &[
            "sqrt(2)^2 == 2 and 1/sqrt(2) == sqrt(2)/2",
            "sqrt(8) == 2*sqrt(2) and sqrt(2)*sqrt(3) == sqrt(6) and sqrt(1/2) == sqrt(18)/6",
            "sqrt(1009^2*1013) == 1009*sqrt(1013) and norm([2; 2]) == sqrt(8) and sqrt(12) <= 2*sqrt(3)",
            "1.41 < sqrt(2) < 1.42",
            "lambda_max(J) == n and lambda_min(J) == 0 and norm([3; 4]) == 5",
            "3 < pi < 22/7 and log(2) < 0.7",
            "rate(rpcd) < rate(rcd)",
            "lambda_min(A) <= -lambda_max(-A)",
        ],
    );
    assert_all(
        Verdict::Fails,
        &["sqrt(2) == 1.4142135623730950488", "lambda_min(A) <= delta", "norm(E) <= 2", "rate(rcd) <= rate(rpcd)"],
    );
    assert_all(Verdict::Fails, &["sqrt(2)*sqrt(3) < sqrt(6)", "sqrt(8) == 3*sqrt(2)", "sqrt(2) + sqrt(3) == sqrt(5)"]);
    assert_all(Verdict::Undecided, &["log(6) == log(2) + log(3)", "log(6) < log(2) + log(3)"]);
}

#[test]
fn rho_is_the_least_constant_that_serves_every_part() {
    for (text, least) in [
        ("J <= rho*I", "4"),
        ("J <= rho^2*I", "2"),
        ("-rho*I <= I - J <= rho*I", "3"),
        ("k <= rho  for k = 1..n", "4"),
        ("pi(1) <= rho", "4"),
        ("(one'*x)^2 <= rho*x'*x", "4"),
        ("2 <= rho <= 3", "2"),
        ("-1 <= rho", "0"),
        ("10 <= rho", "10"),
    ] {
        let (found, least) = (outcome(text, &at_four()), parse_number(least).unwrap());
        let constant = found.constant.unwrap();
        assert!(
            found.verdict == Verdict::Holds
                && constant.upper == Some(least.clone())
                && least - constant.lower < parse_number("1e-9").unwrap(),
            "{text}"
        );
    }
    assert_all(Verdict::Fails, &["10 + 1e-30 <= rho", "I <= rho*J", "3*J <= rho*I", "J <= rho*I  budget 3"]);
    assert_all(Verdict::Undecided, &["3 <= rho <= 2", "1 <= rho + rho^2"]);
}

#[test]
fn claims_for_every_vector() {
    assert_all(
        Verdict::Holds,
        &[
            "x'*A*x >= 0",
            "2*v'*x <= v'*v + x'*x",
            "x(1) <= x'*x + 1/4",
            "norm(G(1)*x)^2 <= 5*norm(x)^2",
            "one*v' + v*one' <= 6*norm(v)*I",
            "one'*v <= 2.1*norm(v)",
            "abs(one'*v) <= sqrt(n)*norm(v)",
            "delta*norm(x) <= norm(A*x)",
            "norm(T*x) <= rho*norm(x)",
            "norm(P*v) == norm(v)",
            "x'*M(A)*x < x'*A*x + 1",
            "x'*J*x + 1 > 0",
            "(x(1) - v(2) + 1)^2 + sqrt(2) > 1",
        ],
    );
    assert_all(
        Verdict::Fails,
        &[
            "x'*J*x <= 3*x'*x",
            "x(1) <= x'*x + 1/5",
            "x'*x > 0",
            "(x(2) - 1)^2 > 0",
            "v(1) + 1 <= v(1)",
            "v(1) + x(1)^2 <= v(1)",
            "diag(v) + I <= diag(v)",
            "r1(1) + 1 <= r1(1)",
            "x(1)^3 >= 0",
            "one*v' + v*one' <= 3.9*norm(v)*I",
            "one*v' + v*one' <= 100*I",
            "norm(J*x) <= norm(x)",
            "norm(x) <= -norm(x)",
            "norm(x) == -norm(x)",
            "norm(F*x) == norm(x)",
        ],
    );
    assert_all(Verdict::Undecided, &["x(1)^4 >= 0", "v*v' <= (v'*v)*I"]);
}

#[test]
fn claims_for_some_vector() {
    assert_all(
        Verdict::Holds,
        &[
            "one*e(1)' + e(1)*one' - I/100 <= one*r1' + r1*one'",
            "0.99*J <= one*r1' + r1*one' + I/1000",
            "J <= rho*(one*r1' + r1*one') + I",
            "(2*P(1,1)-1)*(one*r1' + r1*one') + I/100 >= J/2",
        ],
    );
    assert_all(Verdict::Fails, &["E[(4*P(1,1)-1)*(one*r1' + r1*one')] + I/100 >= J/2"]);
    assert_all(Verdict::Fails, &["1.01*J <= one*r1' + r1*one' + I/1000", "I <= 100*(one*r1' + r1*one')"]);
}

#[test]
fn errors_point_at_their_place() {
    for (text, message) in [
        (
            "M(A) <= detla*I",
            "claims:1:9: unknown name `detla`; did you mean `delta`?\n  | M(A) <= detla*I\n  |         ^^^^^",
        ),
        ("let K = I\nclaim a: K + one == K", "claims:2:10: cannot add a 4×4 matrix and a 4×1 vector"),
        ("one*one == 1", "cannot multiply a 4×1 vector by a 4×1 vector"),
        ("A <= 1", "multiply the number by `I`"),
        ("one <= one", "symmetric matrices"),
        ("F <= I", "entries (1, 2) and (2, 1)"),
        ("tr(A) == 1", "did you mean `trace`?"),
        ("A = A", "`==`"),
        ("2 A == A", "needs its `*`"),
        ("(A == A", "never closed"),
        ("[1 -2; 3 -4] == 0", "separate entries"),
        ("[1, 2; 3] == 0", "this row has 1 entries"),
        ("e(5) == one", "from 1 to 4, but is 5"),
        ("1/(n-4) == 1", "division by zero"),
        ("inv(J) == I", "singular"),
        ("sqrt(-1) == 1", "not real"),
        ("rho == 1", "inequality"),
        ("A <= A + O(eps)", "right of `==`"),
        ("let n = 5; n == 5", "built-in"),
        ("let K = K; K == 0", "before its definition"),
        ("claim a: 1 == 1\nclaim a: 2 == 2", "earlier claim"),
        ("x'*x <= 1  assume norm(x) <= 1", "about the problem alone"),
        ("sum(k, 1, 10^9, k) == 1", "limit"),
        ("(9^9999)^9999 == 1", "limit"),
        ("A^(10^9) == A", "limit"),
        ("delta*prod(i,1,65536,prod(j,1,65536,delta)) == delta", "limit"),
        ("x(1)*prod(i,1,256,(x(1)^4096)^4096) == x(1)", "limit"),
        (&("1".to_string() + &"+1".repeat(5000) + " == 1"), "limit"),
        (&("-".repeat(100_000) + "1 == 1"), "limit"),
        (
            &((1..60)
                .map(|k| format!("let f{k}(y) = f{0}(y) + f{0}(y)\n", k - 1))
                .fold("let f0(y) = y\n".to_string(), |text, line| text + &line)
                + "f59(1) == 0"),
            "limit",
        ),
    ] {
        let error = check(text, &at_four(), &Settings::default()).map(|_| ()).expect_err(text).to_string();
        assert!(error.contains(message), "{error}");
    }
}
