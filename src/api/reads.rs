//! What a piece of work reads. An option that sets nothing of that has no effect.

use std::sync::Arc;

use crate::language::builtins::{Atom, Function};
use crate::language::tree::{Node, Op, Quantity};
use crate::language::uses::Uses;
use crate::model::{Instance, Order, Rule};
use crate::request::effect::{Read, Reads};

/// To run the instance's own steps in these orders.
pub fn of_orders(orders: &[Order], instance: &Instance) -> Reads {
    let mut reads = Reads::from([Read::Problem, Read::Steps, Read::StepCount]);
    reads.extend(of_family(instance));
    reads.extend(orders.iter().copied().filter_map(of_order));
    reads
}

/// The parameters of the problem's family, if it has one.
pub fn of_family(instance: &Instance) -> impl Iterator<Item = Read> {
    let parameters = instance.problem.family().into_iter().flat_map(|member| &member.parameters);
    parameters.map(|parameter| Read::Parameter(parameter.name.clone()))
}

fn of_order(order: Order) -> Option<Read> {
    match order {
        Order::Rpcd | Order::ShuffleOnce => Some(Read::Engine),
        Order::Ccd | Order::Symmetric => Some(Read::Sequence),
        Order::Rcd | Order::RcdWeighted => None,
    }
}

/// To evaluate one node of an expression.
pub fn of_node(node: &Node, instance: &Instance) -> Reads {
    let name = |place: usize| Read::Parameter(instance.parameters[place].name.clone());
    let mut reads: Reads = node.uses.parameters.places().map(name).collect();
    if node.uses.any(Uses::HESSIAN) {
        reads.insert(Read::Problem);
    }
    if node.uses.any(Uses::PERMUTATION) {
        reads.extend([Read::StepCount, Read::Engine]);
    }
    reads.extend(node.uses.any(Uses::EPOCHS).then_some(Read::Epochs));
    match &node.op {
        Op::Atom(Atom::Count) => reads.extend([Read::StepCount]),
        Op::Call(Function::SpectralRadius) => reads.extend([Read::Digits]),
        Op::Loaded(matrix) => {
            let loaded = instance.matrices.iter().filter(|(_, loaded)| Arc::ptr_eq(loaded, matrix));
            reads.extend(loaded.map(|(name, _)| Read::Loaded(name.clone())));
        }
        Op::Iterated(quantity, iterand) => {
            reads.extend(quantity.order().and_then(of_order));
            reads.extend(matches!(quantity, Quantity::Rate(_)).then_some(Read::Digits));
            let is_own = iterand.written.as_ref().is_none_or(|written| own_name(instance) == Some(&written.name));
            if is_own {
                reads.extend([Read::Steps, Read::StepCount]);
            } else {
                reads.remove(&Read::Sequence);
            }
        }
        _ => {}
    }
    reads
}

/// That of the `iteration` statement which gives the instance its own steps.
pub fn own_name(instance: &Instance) -> Option<&String> {
    if let Rule::Written { name, .. } = &instance.iteration.rule { Some(name) } else { None }
}
