//! Mutation tests: a change to what the paper prints must be noticed.

use super::*;
use crate::arith::{ExactMatrix, fraction};
use crate::language::syntax::{Binary, Expr, ExprKind, Script, Span};
use family::Family;

fn at_six() -> Paper {
    let paper = Paper::new(&Instance::of(&Family::new(6).build().unwrap()), &Settings::default()).unwrap();
    paper.measure_rho_bar(&[]).unwrap();
    paper
}

fn verdict(paper: &Paper, group: Group, source: &str, id: &str) -> Verdict {
    let script = Script::parse("a mutant", source).unwrap();
    let claim = script.claims.iter().find(|claim| claim.id == id).unwrap();
    paper.check(Entry { group, script: &script, claim }, &Options::default()).unwrap().verdict
}

/// Each term of each sum made a tenth larger, and each number made one larger.
fn mutations(expr: &Expr, source: &str, found: &mut Vec<(Span, String)>) {
    let text = |expr: &Expr| &source[expr.span.start..expr.span.end];
    match expr.form {
        ExprKind::Number(_) => found.push((expr.span, format!("({} + 1)", text(expr)))),
        ExprKind::Binary(Binary::Add | Binary::Subtract) => {
            found.extend(expr.args.iter().map(|term| (term.span, format!("(1.1*({}))", text(term)))))
        }
        _ => {}
    }
    expr.args.iter().for_each(|arg| mutations(arg, source, found));
}

#[test]
fn every_printed_coefficient_of_the_lemmas_matters() {
    let (paper, script) = (at_six(), Group::Lemmas.script());
    let definition = |name: &str| &script.definitions.iter().find(|definition| definition.name == name).unwrap().body;
    let mut count = 0;
    for (id, printed) in [
        ("lemma-3.1/b", &script.claims[1].chains[0].members[1]),
        ("lemma-3.2/expansion", definition("K")),
        ("lemma-3.2/expansion", definition("epoch_terms")),
        ("lemma-3.3/expansion", definition("identity_terms")),
        ("lemma-3.4/expansion", definition("diagonal_terms")),
        ("lemma-3.5/expansion", definition("cross_terms")),
    ] {
        let mut found = Vec::new();
        mutations(printed, &script.source, &mut found);
        for (span, replacement) in found {
            let mutant = [&script.source[..span.start], &replacement, &script.source[span.end..]].concat();
            assert_eq!(verdict(&paper, Group::Lemmas, &mutant, id), Verdict::Fails, "{id}: {replacement}");
            count += 1;
        }
    }
    assert!(count > 120, "{count}");
}

fn for_every_n(source: String, id: &str) -> Outcome {
    let mut request = crate::request::Request::new("check").with("n", "all").unwrap().with("only", id).unwrap();
    request.statements = Some(source.as_str().into());
    let job = api::Job::new(request, Settings::default(), commands::PAPER.family).unwrap();
    api::check::run(&job).unwrap().sections.remove(0).outcomes.remove(0)
}

#[test]
fn every_mutant_fails_for_every_n_at_the_least_n_that_shows_it() {
    let papers: Vec<_> = (2..=4)
        .map(|n| Paper::new(&Instance::of(&Family::new(n).build().unwrap()), &Settings::default()).unwrap())
        .collect();
    let mut count = 0;
    for group in [Group::Lemmas, Group::Identities] {
        let script = group.script();
        for claim in &script.claims {
            let is_identity = ["lemma-3.1/b", "eq-3.5/b", "eq-3.6", "eq-3.9"].contains(&claim.id.as_str())
                || claim.id.starts_with("eq-B")
                || claim.id.ends_with("/expansion");
            let right = &claim.chains[0].members[1];
            let named = right.args.first().and_then(|first| {
                script.definitions.iter().find(|definition| Some(definition.name.as_str()) == first.name())
            });
            let printed =
                named.filter(|_| claim.id.ends_with("/expansion")).map_or(right, |definition| &definition.body);
            let mut found = Vec::new();
            mutations(printed, &script.source, &mut found);
            for (span, replacement) in found.into_iter().filter(|_| is_identity) {
                let mutant = [&script.source[..span.start], &replacement, &script.source[span.end..]].concat();
                let outcome = for_every_n(mutant.clone(), &claim.id);
                assert_eq!(outcome.verdict, Verdict::Fails, "{}: {replacement}: {:?}", claim.id, outcome.reason());
                let script = Script::parse("a mutant", &mutant).unwrap();
                let entry = Entry {
                    group,
                    script: &script,
                    claim: script.claims.iter().find(|other| other.id == claim.id).unwrap(),
                };
                let fails = |paper: &&Paper| {
                    paper.check(entry, &Options::default()).is_ok_and(|outcome| outcome.verdict == Verdict::Fails)
                };
                assert_eq!(papers.iter().find(fails).map(Paper::n), Some(outcome.n), "{}: {replacement}", claim.id);
                count += 1;
            }
        }
    }
    assert!(count > 150, "{count}");
}

#[test]
fn every_entry_of_the_recurrence_matrix_matters() {
    let (paper, script) = (at_six(), Group::Recurrence.script());
    for entry in &script.definitions.iter().find(|definition| definition.name == "Mhat").unwrap().body.args {
        let mutant = [&script.source[..entry.span.end], " + 1e-9", &script.source[entry.span.end..]].concat();
        assert_eq!(
            verdict(&paper, Group::Recurrence, &mutant, "eq-3.26"),
            Verdict::Fails,
            "{}",
            script.text(entry.span)
        );
    }
}

#[test]
fn false_variants_of_the_inequalities_are_refuted() {
    let paper = at_six();
    let lemmas = [
        ("lemma-3.1/a", "P*F*P'*D*P*e(1) == 0", "P*F'*P'*D*P*e(1) == 0"),
        ("lemma-3.2/remainder", "rho^2*eps^4*W", "rho^2*eps^5*W"),
        ("lemma-3.3/remainder", "delta*(-2/n)*I", "delta*(-1/n)*I"),
        ("lemma-3.3/bound", "<= (1 + rho*eps^2)*I", "<= (0.9 + rho*eps^2)*I"),
        ("lemma-3.3/bound", "(1 + rho*eps^2)*J", "(0.5 + rho*eps^2)*J"),
        ("lemma-3.4/bound", "<= D + (2*eps", "<= 0.9*D + (2*eps"),
        ("lemma-3.4/bound", "(2*eps + rho*eps^2)*I", "(-2*eps + rho*eps^2)*I"),
        ("lemma-3.4/bound", "(dav + rho*eps^2)*J", "(-9*dav + rho*eps^2)*J"),
        ("lemma-3.5/remainder", "- eps*((d*v'", "+ eps*((d*v'"),
        ("lemma-3.5/bound", "(eps/sqrt(n) + eps^2*n)*I", "eps^2*I"),
        ("lemma-3.5/ones", "M(J)/(1-delta)^2 <= rho*eps^2*I", "M(J)/(1-delta)^2 <= rho*eps^3*I"),
        ("lemma-3.5/ones-expansion", "== O(eps^2)", "== O(eps^3)"),
    ];
    let recurrence = [
        ("theorem-3.7/domination", "[1 + rhobar*eps^2,", "[0.9 + rhobar*eps^2,"),
        ("theorem-3.7/domination", "rhobar*eps^2, 2*eps +", "-1/100, 2*eps +"),
        ("theorem-3.7/domination", "2*eps + rhobar*eps^2,", "-20*eps,"),
        ("theorem-3.7/domination", " 1 + rhobar*eps^2,   0,", " 0,   0,"),
        ("theorem-3.7/domination", "dav + rhobar*eps^2, ", "-dav, "),
        ("theorem-3.7/domination", "0,            1,  ", "0,            0.5,  "),
        ("lemma-3.8/a", "rhobar*eps^2, 2*eps +", "rhobar*eps^2, 20 +"),
        ("lemma-3.8/b", "0,            1,  ", "0,            1.01,  "),
        ("lemma-3.8/c", "rhobar/sqrt(n) + rhobar*eps^2, 0]", "rhobar + rhobar*eps^2, 0]"),
        ("lemma-3.8/e", " 1 + rhobar*eps^2,   0,", " 1 + rhobar*eps^2,   1,"),
        ("lemma-3.8/d", "tau_bar(t) <= 0.1*", "tau_bar(t) <= 0.001*"),
        ("lemma-3.8/b", "eps_bar(t) = (1 - 1.8*delta)", "eps_bar(t) = (1 - 2*delta)"),
        ("eq-3.33/a", "<= 1 - 1.4*delta", "<= 1 - 1.6*delta"),
        ("eq-3.33/b", "<= 1 - 1.8*delta", "<= 1 - 1.9*delta"),
        ("theorem-3.9/rate", "rate(rpcd) <= 1 - 1.4*delta", "rate(rpcd) <= 1 - 2.5*delta"),
        ("theorem-3.9/constant", "rho*(1 - 1.4*delta)^t", "rho*(1 - 40*delta)^t"),
    ];
    let first_iteration = [
        ("theorem-3.10/step", "(delta + eps)/(2*(1 + eps))", "(delta + eps)/(2*(1 + 2*eps))"),
        ("theorem-3.10/step", "(delta + eps)/(2*(1 + eps))", "delta/(2*(1 + eps))"),
        ("theorem-3.10/step", "step_bound(i) = (delta*", "step_bound(i) = (0.999*delta*"),
        ("theorem-3.10/expected-corrected", "sum_term/2", "sum_term/3"),
        ("eq-3.39", "eps*d(i)*(1-delta)^2)", "eps*d(i)*(1-delta))"),
    ];
    let other_orders = [
        ("eq-4.2", "(1 - 2*mu/", "(1 - 3*mu/"),
        ("eq-4.3", "mu/n^2)", "2*mu)"),
        ("section-4/weighted", "(1 - mu/(n*Lavg))", "(1 - 3*mu/(n*Lavg))"),
    ];
    let groups = [
        (Group::Lemmas, &lemmas[..]),
        (Group::Recurrence, &recurrence),
        (Group::FirstIteration, &first_iteration),
        (Group::OtherOrders, &other_orders),
    ];
    for (group, mutants) in groups {
        for (id, printed, changed) in mutants {
            assert!(group.source().contains(printed), "{printed}");
            assert_eq!(
                verdict(&paper, group, &group.source().replace(printed, changed), id),
                Verdict::Fails,
                "{id}: {changed}"
            );
        }
    }
}

/// The proofs for large n put a greater matrix in place of `Mv` or `Abar(t)`, which is sound only
/// while that term enters the smaller side with a positive factor.
#[test]
fn replaced_terms_stand_on_the_smaller_side() {
    let is_routed = |entry: &Entry| matches!(entry.route(), Route::EveryV | Route::EveryEpoch | Route::Domination);
    let statements: Vec<_> =
        catalogue::entries().filter(is_routed).map(|entry| entry.script.text(entry.claim.span)).collect();
    assert_eq!(statements.len(), 5);
    for statement in statements {
        let (left, right) = statement.split_once(" <= ").unwrap();
        assert!(
            ["Mv/(1-delta)^2", "Mv/(1-delta)^2 - cross_terms", "Abar(t)", "Abar(t)/2"].contains(&left),
            "{statement}"
        );
        assert!(!["Mv", "Abar", "<=", ">="].iter().any(|word| right.contains(word)), "{statement}");
    }
}

#[test]
fn a_wrong_second_epoch_is_caught_by_the_direct_average() {
    let paper = Paper::new(&Instance::of(&Family::new(3).build().unwrap()), &Settings::default()).unwrap();
    let problem = paper.session.problem();
    let right =
        paper.session.engine().expect_exact(crate::Order::Rpcd, None, 2, &paper.session.settings.job_budget()).unwrap();
    let wrong = &right + &ExactMatrix::identity(3).scaled(&fraction(1, 1_000_000_000_000_i64));
    let compare = |matrix| {
        two_epochs::compare(
            Outcome::open(&Script::default(), &Default::default(), &Instance::of(problem)),
            problem,
            matrix,
        )
        .verdict
    };
    assert_eq!((compare(&right), compare(&wrong)), (Verdict::Holds, Verdict::Fails));
}
