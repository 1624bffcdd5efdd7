//! Indices, and the variables of `sum`, `prod` and `for`.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::bounds::{FIRST_LOCAL, Site, Variable, ZERO};
use super::kinds::IndexKind;
use super::sum::Sum;
use super::translate::{Translator, outside};
use crate::arith::in_n::InN;
use crate::language::builtins::Function;
use crate::language::syntax::Binary;
use crate::language::tree::{Node, Op, SCALAR};
use crate::language::written_out;
use crate::limits;
use crate::prove::eval::Evaluated;

/// What a variable stands for. It counts positions, and so is never a label.
#[derive(Clone, Copy)]
pub struct Local(Site);

/// A variable and its two ends, where it is not gone through value by value.
type OpenRange = Option<[Site; 3]>;

impl Local {
    pub fn constant(self) -> Option<i64> {
        (self.0.variable == ZERO).then_some(self.0.offset)
    }
}

impl Translator<'_> {
    pub(super) fn local(&self, variable: usize) -> Local {
        self.locals.iter().rfind(|(known, _)| *known == variable).expect("resolved in scope").1
    }

    /// A whole number, n, or a variable, plus a whole number.
    fn site(&mut self, node: &Node) -> Evaluated<Site> {
        let is_open = |node: &Node| node.locals.iter().any(|&variable| self.local(variable).constant().is_none());
        let site = match node.op {
            Op::Local(variable) => self.local(variable).0,
            Op::Binary(Binary::Add) if is_open(&node.args[1]) => {
                self.site(&node.args[1])?.plus(self.whole(&node.args[0])?)
            }
            Op::Binary(Binary::Add) if is_open(node) => self.site(&node.args[0])?.plus(self.whole(&node.args[1])?),
            Op::Binary(Binary::Subtract) if is_open(node) => {
                self.site(&node.args[0])?.plus(-self.whole(&node.args[1])?)
            }
            _ => {
                let number = self.exact_number(node)?;
                let from = |base: Site, rest: InN| {
                    Some(base.plus(rest.constant().filter(|rest| rest.is_integer())?.to_i32()?.into()))
                };
                let from_last = from(self.calculus.last(), number.plus(&self.calculus.n().scaled(-1)));
                from(Site::of(ZERO), number).or(from_last).map_or_else(|| outside(node), Ok)?
            }
        };
        if site.offset.abs() <= limits::RANGE { Ok(site) } else { outside(node) }
    }

    /// e(index). An index that can be out of range is a mistake in the claim, and no zero.
    pub(super) fn unit(&mut self, index: &Node) -> Evaluated<Sum> {
        let (position, kind) = match index.op {
            Op::Call(Function::Pi) => (&*index.args[0], IndexKind::Label),
            _ => (index, IndexKind::Position),
        };
        let (site, calculus) = (self.site(position)?, self.calculus);
        for beyond in [Site::of(ZERO).at_least(site), site.at_least(calculus.last().plus(1))] {
            if !calculus.is_impossible(beyond)? {
                return outside(index);
            }
        }
        calculus.unit(site, kind)
    }

    pub(super) fn entry(&mut self, node: &Node) -> Evaluated<Sum> {
        if let Some(entries) = written_out::entries(&node.args[0], &mut |exponent| self.whole(exponent).ok()) {
            let ends: Vec<i64> = node.args[1..].iter().map(|end| self.whole(end)).collect::<Evaluated<_>>()?;
            let place = |end: i64| usize::try_from(end - 1).unwrap_or(usize::MAX);
            let entry = entries
                .get(place(ends[0]))
                .and_then(|row| row.get(place(ends[2])))
                .filter(|_| ends[0] == ends[1] && ends[2] == ends[3]);
            // The other entries must have values too.
            entries.iter().flatten().try_for_each(|other| self.sum(other).map(drop))?;
            return entry.map_or_else(|| outside(node), |entry| self.sum(entry));
        }
        let mut x = self.sum(&node.args[0])?;
        for (side, ends) in node.args[1..].chunks(2).enumerate() {
            // A slice, even of one entry here, may have more at another n.
            if node.shape != SCALAR || (x.shape[side] && !Arc::ptr_eq(&ends[0], &ends[1])) {
                return outside(node);
            }
            x = match (x.shape[side], side) {
                (false, _) if self.whole(&ends[0])? == 1 && self.whole(&ends[1])? == 1 => x,
                (false, _) => return outside(node),
                (true, 0) => self.calculus.times(&self.unit(&ends[0])?.transposed(), &x)?,
                (true, _) => self.calculus.times(&x, &self.unit(&ends[0])?)?,
            };
        }
        Ok(x)
    }

    /// Does something for each value of a variable where its ends are whole numbers, and else once for all.
    pub fn over_range(
        &mut self,
        variable: usize,
        [first, last]: [&Node; 2],
        visit: &mut impl FnMut(&mut Self, OpenRange) -> Evaluated<()>,
    ) -> Evaluated<()> {
        let (first, last) = (self.site(first)?, self.site(last)?);
        let mut with = |this: &mut Self, site: Site, range: OpenRange| {
            this.locals.push((variable, Local(site)));
            this.calculus.ranges.borrow_mut().extend(range.map(|_| site.between(first, last)));
            let result = visit(this, range);
            range.and_then(|_| this.calculus.ranges.borrow_mut().pop());
            this.locals.pop();
            result
        };
        if first.variable == ZERO && last.variable == ZERO {
            return (first.offset..=last.offset)
                .try_for_each(|offset| with(self, Site { variable: ZERO, offset }, None));
        }
        let site = Site::of(FIRST_LOCAL + self.locals.len() as Variable);
        with(self, site, Some([site, first, last]))
    }

    pub(super) fn fold(&mut self, node: &Node, variable: usize, is_product: bool) -> Evaluated<Sum> {
        let (calculus, shape) = (self.calculus, [node.shape.0 > 1, node.shape.1 > 1]);
        let mut total = None;
        self.over_range(variable, [&node.args[0], &node.args[1]], &mut |this, range| {
            let mut term = this.sum(&node.args[2])?;
            if let Some([local, first, last]) = range {
                if is_product {
                    return outside(node);
                }
                term = calculus.mapped(&term, Sum::zero(shape).read_as(term.readings), |mut term| {
                    let summed = Site::of(term.next_variable());
                    term.bounds.extend(local.between(first, last));
                    term.moved(&|variable| if variable == local.variable { summed } else { Site::of(variable) })
                })?;
            }
            total = Some(match total.take() {
                Some(so_far) if is_product => calculus.times(&so_far, &term)?,
                Some(so_far) => calculus.plus(&so_far, &term)?,
                None => term,
            });
            Ok(())
        })?;
        // The shape of a body that was not looked at might be that of this n alone.
        total.map_or_else(|| outside(node), Ok)
    }
}
