//! What a certificate needs of a semidefinite verdict: right − left as K + Σ c·M^t(X), with every
//! M laid open so that a checker can recompute it.

use num_traits::ToPrimitive;

use super::eval::{Case, Evaluator, Mode, Point};
use crate::arith::{ExactMatrix, Rational, integer};

use crate::language::syntax::Binary;
use crate::language::tree::{Link, Node, Op, Quantity, Relation, SCALAR};
use crate::language::uses::Uses;

#[derive(Clone, Debug)]
pub struct Term {
    pub coefficient: Rational,
    pub epochs: usize,
    pub matrix: ExactMatrix,
}

#[derive(Clone, Debug)]
pub struct Evidence {
    pub constant: ExactMatrix,
    pub terms: Vec<Term>,
    pub rho: Option<Rational>,
    /// A vector along which the sum is negative; `None` where it is semidefinite.
    pub witness: Option<ExactMatrix>,
}

/// Empty unless every link has this form. Where K holds enclosed numbers, there is one item for each
/// corner of their box.
pub fn of_links(links: &[&Link], witness: Option<&ExactMatrix>, evaluator: &Evaluator, point: Point) -> Vec<Evidence> {
    let evaluator = &evaluator.with(Mode::INSTANCE, point);
    let of_link = |link: &&Link| {
        let is_plain = link.relation == Relation::AtMost { strict: false }
            && !link.uses().any(Uses::PERMUTATION | Uses::EVERY_VECTOR);
        let mut terms = Vec::new();
        is_plain.then_some(())?;
        collect(&link.right, integer(1), evaluator, &mut terms)?;
        collect(&link.left, integer(-1), evaluator, &mut terms)?;
        let [left, right] = evaluator.values([&link.left, &link.right], &Case::default()).ok()?;
        let mut rest = right.plus(-1, &left, evaluator.meter).ok()?;
        for (term, image) in &terms {
            rest = rest.plus(-1, &image.scaled(&term.coefficient).into(), evaluator.meter).ok()?;
        }
        let terms: Vec<Term> = terms.into_iter().map(|(term, _)| term).collect();
        let rho = evaluator.point.rho.clone().filter(|_| link.uses().any(Uses::RHO));
        let item = |constant| Evidence { constant, terms: terms.clone(), rho: rho.clone(), witness: witness.cloned() };
        let rest = evaluator.irrationals.uncertain(&rest).filter(|_| !terms.is_empty())?;
        Some(rest.corners()?.map(item).collect::<Vec<_>>())
    };
    links.iter().map(of_link).collect::<Option<Vec<_>>>().unwrap_or_default().concat()
}

/// A certificate has room for one iteration.
fn is_on_own_steps(node: &Node, evaluator: &Evaluator) -> bool {
    let Op::Iterated(_, iterand) = &node.op else { return false };
    matches!(evaluator.engine_of(iterand), Ok(Some(averages)) if std::sync::Arc::ptr_eq(&averages, &evaluator.session.own))
}

/// Gathers the terms of factor·node with their values; `None` where an engine is used in any other way.
fn collect(node: &Node, factor: Rational, evaluator: &Evaluator, terms: &mut Vec<(Term, ExactMatrix)>) -> Option<()> {
    if !node.uses.any(Uses::ENGINE) {
        return Some(());
    }
    let exact = |node: &Node| evaluator.value(node, &Case::default()).ok()?.exact().cloned();
    let number = |node: &Node| {
        (node.shape == SCALAR && !node.uses.any(Uses::ENGINE)).then(|| exact(node))?.map(|number| number.entry(0, 0))
    };
    let mut descend = |place: usize, factor: Rational| collect(&node.args[place], factor, evaluator, terms);
    let (epochs, matrix) = match node.op {
        Op::Negate => return descend(0, -factor),
        Op::Binary(Binary::Add) => return descend(0, factor.clone()).and_then(|()| descend(1, factor)),
        Op::Binary(Binary::Subtract) => return descend(0, factor.clone()).and_then(|()| descend(1, -factor)),
        Op::Binary(Binary::Divide) => return descend(0, factor / number(&node.args[1])?),
        Op::Binary(Binary::Multiply) => {
            return match number(&node.args[0]) {
                Some(first) => descend(1, factor * first),
                None => descend(0, factor * number(&node.args[1])?),
            };
        }
        Op::Iterated(Quantity::Abar, _) if is_on_own_steps(node, evaluator) => {
            (number(&node.args[0])?.to_usize()?, evaluator.instance().iteration.objective.matrix().clone())
        }
        Op::Iterated(Quantity::Mean, _) if is_on_own_steps(node, evaluator) => {
            let (mut inner, mut epochs) = (&node.args[0], 1);
            while matches!(inner.op, Op::Iterated(Quantity::Mean, _)) && is_on_own_steps(inner, evaluator) {
                (inner, epochs) = (&inner.args[0], epochs + 1);
            }
            (epochs, exact(inner).filter(|x| !inner.uses.any(Uses::ENGINE) && x.asymmetry().is_none())?)
        }
        _ => return None,
    };
    terms.push((Term { coefficient: factor, epochs, matrix }, exact(node)?));
    Some(())
}
