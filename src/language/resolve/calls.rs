//! `name(…)`: a definition with parameters, a built-in function, or a part of a matrix.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::{Names, Resolved, Resolver, miscalled};
use crate::arith::in_n::InN;
use crate::arith::integer;
use crate::error::excerpt;
use crate::language::builtins::{FUNCTIONS, Function};
use crate::language::hints::SPECTRA;
use crate::language::mistake::{Mistake, Role, Takes, fault};
use crate::language::syntax::{Binary, Definition, Expr, ExprKind};
use crate::language::tree::{Node, Op, SCALAR, Shape};
use crate::language::uses::Uses;
use crate::limits;

/// The first and the last of some rows or columns, and their number.
type Stretch = ([Arc<Node>; 2], usize);

impl<'a> Resolver<'a> {
    pub(super) fn apply(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved {
        let name = expr.args[0].name().unwrap_or_default();
        let is_bound = names.bound.iter().any(|(bound, _)| *bound == name);
        if let Some((visible, definition)) =
            self.definition(name, names).filter(|(_, definition)| !is_bound && !definition.parameters.is_empty())
        {
            return self.expand(definition, visible, expr, names);
        }
        let node = match name {
            _ if self.is_taken(name, names) => self.part(expr, names)?,
            "G" | "M" | "Abar" | "rate" | "mean_epoch" | "limit" => return self.ask_iteration(name, expr, names),
            "sum" | "prod" => self.fold(name, expr, names)?,
            "eye" | "zeros" | "ones" => self.filled(name, expr, names)?,
            "O" => return fault(expr.span, Mistake::MisplacedRemainder),
            _ => match FUNCTIONS.iter().find(|(known, _)| *known == name) {
                Some(&(name, function)) => self.call(name, function, expr, names)?,
                None => self.part(expr, names)?,
            },
        };
        Ok(Arc::new(node))
    }

    fn expand(&mut self, definition: &'a Definition, visible: usize, call: &'a Expr, names: &Names<'a>) -> Resolved {
        let (args, takes) = (self.each(&call.args[1..], names)?, definition.parameters.len());
        if args.len() != takes {
            let name = excerpt(&definition.name);
            return fault(call.span, Mistake::ArgumentCount { name, takes, given: args.len() });
        }
        let mut inside = Names { from_family: names.from_family, ..Names::top(visible) };
        for (parameter, arg) in definition.parameters.iter().zip(args) {
            inside.bound.push((self.free_name(parameter)?, arg));
        }
        self.expression(&definition.body, &inside)
    }

    fn call(&mut self, name: &'static str, function: Function, expr: &'a Expr, names: &Names<'a>) -> Resolved<Node> {
        let args = match (function, &expr.args[1..]) {
            (Function::Unit | Function::Pi, [index]) => vec![self.number(index, names, Role::Index)?],
            (Function::Min | Function::Max, [only]) if let Some((spectrum, matrix)) = self.spectrum(only, names) => {
                let meant = excerpt(&format!("lambda_{name}({})", self.script.text(matrix.span)));
                return fault(expr.span, Mistake::Unknown { name: spectrum.into(), meant: Some(meant) });
            }
            (_, args) => self.each(args, names)?,
        };
        let given: Vec<Shape> = args.iter().map(|arg| arg.shape).collect();
        match function {
            Function::Min | Function::Max if given == [SCALAR] => self.warn(expr.span, Mistake::OneCandidate(name)),
            Function::Pi => drop(self.count_own_steps(expr.span)?),
            _ => {}
        }
        match function.shape(&given, self.n()) {
            Ok(shape) => Ok(Node::new(Op::Call(function), args, shape, names.place(expr))),
            Err(takes) => fault(expr.span, Mistake::Arguments { name: name.into(), takes, given }),
        }
    }

    /// The name and the argument of a call such as `eig(A)`, unless that name has been given a meaning.
    fn spectrum(&self, expr: &'a Expr, names: &Names) -> Option<(&'a str, &'a Expr)> {
        let (ExprKind::Apply, [function, matrix]) = (&expr.form, expr.args.as_slice()) else { return None };
        Some((function.name().filter(|name| SPECTRA.contains(name) && !self.is_taken(name, names))?, matrix))
    }

    fn filled(&mut self, name: &str, expr: &'a Expr, names: &Names<'a>) -> Resolved<Node> {
        let (mut sizes, mut uses) = (Vec::new(), Uses::NOTHING);
        for size in &expr.args[1..] {
            let node = self.number(size, names, Role::Size)?;
            if !self.in_n(&node).is_some_and(|size| size == InN::n() || size == InN::whole(1)) {
                uses = Uses::SIZED;
            }
            sizes.push(self.whole(size, names, Role::Size, 1, limits::DENSE_N as i64)? as usize);
        }
        let shape = match sizes[..] {
            [size] => (size, size),
            [rows, columns] => (rows, columns),
            _ => return miscalled(expr, name, Takes::Sizes),
        };
        let op = if name == "eye" { Op::Eye } else { Op::Number(integer(u8::from(name == "ones"))) };
        Ok(Node { uses, ..Node::new(op, Vec::new(), shape, expr.span) })
    }

    fn fold(&mut self, name: &str, expr: &'a Expr, names: &Names<'a>) -> Resolved<Node> {
        let [_, variable, first, last, body] = expr.args.as_slice() else {
            return miscalled(expr, name, Takes::Fold);
        };
        let (product, ends) = (name == "prod", first.span.to(last.span));
        let (first, last) = (self.number(first, names, Role::RangeEnd)?, self.number(last, names, Role::RangeEnd)?);
        // A range that is empty only for some values of a variable is an ordinary way to write a sum.
        let fixed = |end: &Node| self.arithmetic(end).filter(|_| end.locals.is_empty());
        if fixed(&first).zip(fixed(&last)).is_some_and(|(first, last)| first > last) {
            self.warn(ends, Mistake::EmptyFold { is_product: product });
        }
        let mut inner = names.clone();
        let variable = self.bind(variable, &mut inner)?;
        let term = self.expression(body, &inner)?;
        let shape = term.shape;
        if product && shape.0 != shape.1 {
            return fault(body.span, Mistake::NotSquare(Role::Factor, shape));
        }
        Ok(Node::new(Op::Fold { variable, product }, vec![first, last, term], shape, expr.span))
    }

    /// An entry, or a block of entries.
    fn part(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved<Node> {
        let matrix = self.expression(&expr.args[0], names)?;
        let (rows, columns) = matrix.shape;
        let only = || self.stretch_of_all(1, expr);
        let (down, across) = match &expr.args[1..] {
            [_] if expr.args[0].name() == Some("E") => return fault(expr.span, Mistake::RoundExpectation),
            _ if matrix.shape == SCALAR => return fault(expr.span, Mistake::IndexedNumber),
            [index] if columns == 1 => {
                let across = only();
                (self.stretch(index, rows, names)?, across)
            }
            [index] if rows == 1 => (only(), self.stretch(index, columns, names)?),
            [down, across] => (self.stretch(down, rows, names)?, self.stretch(across, columns, names)?),
            indices => return fault(expr.span, Mistake::Indices(matrix.shape, indices.len())),
        };
        let args = [matrix].into_iter().chain(down.0).chain(across.0).collect();
        Ok(Node::new(Op::Part, args, (down.1, across.1), expr.span))
    }

    fn stretch_of_all(&self, length: usize, expr: &Expr) -> Stretch {
        ([1, length].map(|end| Node::leaf(Op::Number(integer(end)), SCALAR, expr.span)), length)
    }

    fn stretch(&mut self, index: &'a Expr, length: usize, names: &Names<'a>) -> Resolved<Stretch> {
        let (first, last) = match (&index.form, index.args.as_slice()) {
            (ExprKind::Range, [first, last]) => {
                (self.number(first, names, Role::Index)?, self.number(last, names, Role::Index)?)
            }
            (ExprKind::Range, _) => return Ok(self.stretch_of_all(length, index)),
            _ => {
                let only = self.number(index, names, Role::Index)?;
                return Ok(([only.clone(), only], 1));
            }
        };
        // The evaluator sees to it that the length is the same for all values of the variables.
        let distance = Node::new(Op::Binary(Binary::Subtract), vec![last.clone(), first.clone()], SCALAR, index.span);
        let Some(distance) = self.arithmetic(&distance) else {
            return fault(index.span, Mistake::NotConstant(Role::RangeEnd));
        };
        self.pinned = self.pinned | first.uses.parameters | last.uses.parameters;
        match distance.to_usize().filter(|&steps| distance.is_integer() && steps < limits::DENSE_N) {
            Some(steps) => Ok(([first, last], steps + 1)),
            None => fault(index.span, Mistake::SliceLength),
        }
    }
}
