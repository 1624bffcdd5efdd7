//! `problem` and `iteration` statements, and what a claim asks of an iteration.

use std::sync::Arc;

use super::{Names, Resolved, Resolver, miscalled};
use crate::error::excerpt;
use crate::language::mistake::{Dependence, Mistake, Role, Takes, fault};
use crate::language::syntax::{Expr, IterationStatement, Span};
use crate::language::tree::{Iterand, Node, Op, Quantity, SCALAR, WrittenSteps};
use crate::language::uses::Uses;
use crate::limits;
use crate::model::{Order, Rule};

/// The variable of an iteration that has one step, and so needs none.
const NO_VARIABLE: usize = 0;

/// A matrix that is fixed before any claim is about it.
fn require_fixed_square(node: &Node, role: Role, span: Span) -> Resolved<()> {
    let forbidden = [
        (Uses::UNKNOWNS, Dependence::Unknowns),
        (Uses::PERMUTATION, Dependence::Permutation),
        (Uses::OWN_STEPS, Dependence::OwnSteps),
    ];
    if let Some((_, dependence)) = forbidden.into_iter().find(|(uses, _)| node.uses.any(*uses)) {
        return fault(span, Mistake::DependsOn(role, dependence));
    }
    if node.shape.0 == node.shape.1 { Ok(()) } else { fault(span, Mistake::NotSquare(role, node.shape)) }
}

impl<'a> Resolver<'a> {
    /// The expression of the script's `problem`, which is wanted at `span`.
    pub fn problem_statement(&mut self, span: Span) -> Resolved {
        let placed = self.script.problem.as_ref().expect("callers look first");
        if std::mem::replace(&mut self.is_in_problem, true) {
            return fault(span, Mistake::DependsOn(Role::Problem, Dependence::Problem));
        }
        self.require_free_names(placed.visible)?;
        let node = self.expression(&placed.expr, &Names::top(placed.visible))?;
        self.is_in_problem = false;
        require_fixed_square(&node, Role::Problem, placed.expr.span)?;
        Ok(node)
    }

    /// The script's iteration of this name.
    pub fn written(&mut self, name: &str, span: Span) -> Resolved<Arc<Iterand>> {
        let Some(iteration) = self.script.iterations.iter().find(|iteration| iteration.name == name) else {
            return fault(span, Mistake::UnknownIteration(excerpt(name)));
        };
        if let Some(known) = self.iterands.get(&Some(iteration.name.as_str())) {
            return Ok(known.clone());
        }
        if self.open_iterations.contains(&iteration.name.as_str()) {
            return fault(span, Mistake::UsedBeforeDefined(excerpt(name)));
        }
        self.open_iterations.push(&iteration.name);
        let iterand = Arc::new(self.iteration_statement(iteration)?);
        self.open_iterations.pop();
        self.iterands.insert(Some(&iteration.name), iterand.clone());
        Ok(iterand)
    }

    fn iteration_statement(&mut self, iteration: &'a IterationStatement) -> Resolved<Iterand> {
        self.require_free_names(iteration.visible)?;
        let (outside, most) = (Names::top(iteration.visible), limits::STEP_TERMS as i64);
        let mut inside = outside.clone();
        let (variable, first, last) = match &iteration.over {
            None => (NO_VARIABLE, 1, 1),
            Some(over) => {
                let first = self.whole(&over.first, &outside, Role::RangeEnd, -limits::RANGE, limits::RANGE)?;
                let last = self.whole(&over.last, &outside, Role::RangeEnd, first, first + most - 1)?;
                (self.bind(&over.variable, &mut inside)?, first, last)
            }
        };
        let step = self.expression(&iteration.step, &inside)?;
        require_fixed_square(&step, Role::Step, iteration.step.span)?;
        let (size, mut uses, mut closing) = (step.shape.0, step.uses, None);
        if let Some(expr) = &iteration.closing {
            let node = self.expression(expr, &outside)?;
            require_fixed_square(&node, Role::ClosingStep, expr.span)?;
            if node.shape != step.shape {
                return fault(expr.span, Mistake::WrongSize { role: Role::ClosingStep, shape: node.shape, size });
            }
            uses = uses | node.uses;
            closing = Some(node);
        }
        let written = WrittenSteps { name: iteration.name.clone(), variable, first, step, closing };
        let problem = self.name("A", iteration.span, &outside)?;
        Ok(Iterand { count: (last - first + 1) as usize, size, problem, written: Some(written), uses })
    }

    /// The steps that `G`, `T`, `M`, `Abar` and `rate` mean where no iteration is named.
    fn own_steps(&mut self, span: Span) -> Resolved<Arc<Iterand>> {
        if !self.open_iterations.is_empty() {
            return fault(span, Mistake::DependsOn(Role::Step, Dependence::OwnSteps));
        }
        let own = &self.instance.iteration;
        let data = match &own.rule {
            Rule::Written { name, .. } => return self.written(name, span),
            Rule::Rows { .. } => Uses::DATA,
            Rule::Coordinates { .. } | Rule::Blocks { .. } => Uses::NOTHING,
        };
        let problem = self.name("A", span, &Names::top(0))?;
        let iterand =
            Iterand { count: own.count(), size: own.size(), uses: problem.uses | data, problem, written: None };
        Ok(self.iterands.entry(None).or_insert_with(|| Arc::new(iterand)).clone())
    }

    pub(super) fn count_own_steps(&mut self, span: Span) -> Resolved<usize> {
        // The problem and the run's own steps were made before those steps were counted, with n for their number.
        let own = &self.instance.iteration;
        let is_in_own =
            matches!(&own.rule, Rule::Written { name, .. } if self.open_iterations.contains(&name.as_str()));
        if own.count() != self.n() && (is_in_own || self.is_in_problem) {
            let role = if self.is_in_problem { Role::Problem } else { Role::Step };
            return fault(span, Mistake::DependsOn(role, Dependence::OwnSteps));
        }
        // That number may depend on a parameter, which is then pinned.
        if self.open_iterations.is_empty() && matches!(self.instance.iteration.rule, Rule::Written { .. }) {
            self.own_steps(span)?;
        }
        Ok(self.instance.iteration.count())
    }

    fn iterated(&mut self, quantity: Quantity, args: Vec<Arc<Node>>, name: Option<&Expr>, span: Span) -> Resolved {
        let iterand = match name {
            Some(expr) => self.written(&self.script.text(expr.span), expr.span)?,
            None => self.own_steps(span)?,
        };
        let square = (iterand.size, iterand.size);
        match quantity {
            Quantity::Mean(_) | Quantity::Limit(_) if args[0].shape != square => {
                let (name, given) =
                    (if matches!(quantity, Quantity::Mean(_)) { "M" } else { "limit" }, vec![args[0].shape]);
                return fault(
                    span,
                    Mistake::Arguments { name: name.into(), takes: Takes::MatrixOfSize(iterand.size), given },
                );
            }
            Quantity::PermutedEpoch if iterand.count != iterand.size => return fault(span, Mistake::NoPermutedEpoch),
            _ => {}
        }
        let shape = if matches!(quantity, Quantity::Rate(_)) { SCALAR } else { square };
        let node = Node::new(Op::Iterated(quantity, iterand), args, shape, span);
        Ok(Arc::new(Node { uses: node.uses | if name.is_none() { Uses::OWN_STEPS } else { Uses::NOTHING }, ..node }))
    }

    pub(super) fn of_own_steps(&mut self, quantity: Quantity, span: Span) -> Resolved {
        self.iterated(quantity, Vec::new(), None, span)
    }

    fn order_named(&self, expr: &Expr) -> Option<Order> {
        let written = self.script.text(expr.span).replace('-', "_").replace([' ', '(', ')'], "");
        Order::ALL.into_iter().find(|order| order.word() == written)
    }

    /// The last arguments of a mean, of which either may be left out. An iteration may have the name of an order.
    fn order_and_iteration(&self, function: &str, args: &'a [Expr]) -> Resolved<(Order, Option<&'a Expr>)> {
        let is_iteration =
            |expr: &Expr| self.script.iterations.iter().any(|known| Some(known.name.as_str()) == expr.name());
        match args {
            [] => Ok((Order::Rpcd, None)),
            [iteration] if is_iteration(iteration) => Ok((Order::Rpcd, Some(iteration))),
            [order, iteration @ ..] => match self.order_named(order) {
                Some(found) => Ok((found, iteration.first())),
                None if iteration.is_empty() => {
                    fault(order.span, Mistake::UnknownOrder(excerpt(&self.script.text(order.span))))
                }
                None => miscalled(order, function, Takes::Order),
            },
        }
    }

    /// `G`, `M`, `Abar`, `limit`, `rate` or `mean_epoch` with its arguments.
    pub(super) fn ask_iteration(&mut self, function: &str, call: &'a Expr, names: &Names<'a>) -> Resolved {
        let (all, most) = (&call.args[1..], if matches!(function, "M" | "Abar" | "limit") { 3 } else { 2 });
        if all.len() > most {
            return fault(call.span, Mistake::ArgumentCount { name: function.into(), takes: 1, given: all.len() });
        }
        let (first, rest) = all.split_first().expect("the grammar asks for an argument");
        let (order, iteration) = match function {
            "G" => (Order::Rpcd, rest.first()),
            "rate" => match self.order_named(first) {
                Some(order) => (order, rest.first()),
                None => return miscalled(call, function, Takes::Order),
            },
            "mean_epoch" => self.order_and_iteration(function, all)?,
            _ => self.order_and_iteration(function, rest)?,
        };
        let (quantity, args) = match function {
            "G" => (Quantity::Step, vec![self.number(first, names, Role::Index)?]),
            "Abar" => (Quantity::Abar(order), vec![self.number(first, names, Role::Epoch)?]),
            "M" => (Quantity::Mean(order), vec![self.expression(first, names)?]),
            "limit" => (Quantity::Limit(order), vec![self.expression(first, names)?]),
            "rate" => (Quantity::Rate(order), Vec::new()),
            _ => (Quantity::MeanEpoch(order), Vec::new()),
        };
        self.iterated(quantity, args, iteration, call.span)
    }
}
