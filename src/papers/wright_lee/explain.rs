//! One claim of the catalogue in words: its statement, hypotheses and method.

use super::catalogue::{Entry, Route};
use super::family::Family;
use super::{two_epochs, with_rho_bar};
use crate::arith::Rational;
use crate::language::resolve::Resolver;
use crate::language::tree::{Link, Node, Op, Quantity, Relation, SCALAR};
use crate::language::uses::Uses;
use crate::model::Instance;

pub struct Explanation {
    pub statement: String,
    pub definitions: Vec<String>,
    pub hypotheses: Vec<String>,
    pub method: Vec<&'static str>,
}

pub fn explain(entry: Entry) -> Explanation {
    let (script, claim) = (entry.script, entry.claim);
    if entry.route() == Route::TwoEpochs {
        let method = vec!["Algorithm 1 is run exactly, step by step, for each of the (n!)² pairs of orders, at n ≤ 4."];
        return Explanation {
            statement: two_epochs::STATEMENT.into(),
            definitions: Vec::new(),
            hypotheses: Vec::new(),
            method,
        };
    }
    let ranges = claim.loops.iter().map(|range| format!("  for {}", script.range_text(range)));
    let hypotheses = claim.hypotheses.iter().map(|hypothesis| {
        let chains = hypothesis.chains.iter().map(|chain| script.text(chain.span()));
        let label = hypothesis.label.as_ref().map(|label| format!("{label}: ")).unwrap_or_default();
        label + &chains.collect::<Vec<_>>().join(" and ")
    });
    let overrides = with_rho_bar(Rational::default());
    let instance = Instance::of(&Family::new(6).build().expect("the defaults are legal"));
    let checked = Resolver::new(script, &instance, &overrides).claim(claim).expect("the catalogue is tested");
    let mut method: Vec<_> = itertools::Itertools::unique(checked.links.iter().flat_map(method_of)).collect();
    let is_rate = |node: &Node| matches!(node.op, Op::Iterated(Quantity::Rate(_), _));
    let remarks = [
        (
            checked.uses().any(Uses::RHO) && claim.budget.is_none(),
            "It holds when that rho is at most --rho. The default budget of 10 is ours; the paper gives no number.",
        ),
        (claim.budget.is_some(), "It holds when that rho is at most the constant that the paper's proof gives."),
        (entry.route() == Route::EveryV, "At large n a looser proof from M(I) and M(J) is used."),
        (entry.needs_rho_bar(), "rhobar is the greatest constant of Theorem 3.6, unless --rho-bar sets it."),
        (
            entry.route() == Route::Domination,
            "At small n, the constant shown is the least rhobar for which the claim holds.",
        ),
        (
            matches!(entry.route(), Route::Domination | Route::EveryEpoch),
            "Where the exact Abar(t) is long, it is enclosed with a proved error, in the semidefinite order.",
        ),
        (
            checked.sides().any(|side| side.contains(&is_rate)),
            "The rate is enclosed by two exactly checked certificates.",
        ),
    ];
    method.extend(remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)));
    Explanation {
        statement: script.text(claim.span) + &ranges.collect::<String>(),
        definitions: script.definitions_behind(claim).iter().map(|definition| script.text(definition.span)).collect(),
        hypotheses: hypotheses.collect(),
        method,
    }
}

fn method_of(link: &Link) -> Vec<&'static str> {
    let uses = link.uses();
    let main = match link.relation {
        Relation::Series(_) => {
            "Both sides are expanded as power series in δ and ε, with d and v as unknowns, and their coefficients are compared exactly."
        }
        Relation::Equal if uses.any(Uses::STEPS) => "Both sides are computed exactly at the given δ, ε and d.",
        Relation::Equal => {
            "Both sides are compared as exact polynomials in the parameters, or at the given ones where they are not polynomial."
        }
        _ if uses.any(Uses::R) => {
            "A rational r1 of norm at most 1 proves it; a vector that defeats every r1 refutes it."
        }
        _ if uses.any(Uses::EVERY_VECTOR) && link.left.shape == SCALAR => {
            "Both sides are quadratic forms, so an exact semidefinite test decides it for every vector."
        }
        _ if uses.any(Uses::EVERY_VECTOR) => {
            "The left side is Σ v_k B_k. Σ B_k V⁻¹ B_k ⪯ V proves it for every v; the worst v found gives the lower end."
        }
        _ if link.left.shape == SCALAR => {
            "The numbers are compared exactly, or by enclosures where they are not rational."
        }
        _ => "An exact semidefinite test decides it; a failure comes with a vector.",
    };
    let remarks = [
        (uses.any(Uses::PERMUTATION), "It is checked for every permutation P."),
        (uses.any(Uses::RHO), "The least rho that makes it true is enclosed."),
    ];
    std::iter::once(main).chain(remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark))).collect()
}
