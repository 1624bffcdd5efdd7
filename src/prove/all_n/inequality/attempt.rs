//! One attempt to prove a slack, on one chart.

use itertools::Itertools;

use super::every_vector::least_multiple;
use super::leads::{FailingCorner, failing_corners};
use super::sites::{FreeSums, SiteMatrix, Writing, Y};
use super::slack::{Slack, V};
use super::space::SiteSpace;
use crate::arith::decimal::{Round, to_places};
use crate::arith::rational::to_float;
use crate::arith::{Enclosure, Rational, fraction, integer};
use crate::language::builtins::Vector;
use crate::prove::all_n::Calculus;
use crate::prove::all_n::links::Tail;
use crate::prove::all_n::term::Weight;
use crate::prove::boxes::cover::Cover;
use crate::prove::boxes::form::{Form, FormKind, triangle};
use crate::prove::boxes::goal::Goal;
use crate::prove::eval::Evaluated;
use crate::prove::eval::symbol::{Poly, PolyTerm, Symbol};

const R: Weight = Weight::Unknown(Vector::R);

pub struct Attempt<'a> {
    pub space: &'a SiteSpace<'a>,
    pub calculus: &'a Calculus<'a>,
    pub tails: &'a [Tail],
    pub is_strict: bool,
    /// The greatest rho that may be used.
    pub most: &'a Rational,
    /// Where the first goal that failed did so.
    pub corners: Vec<FailingCorner>,
}

fn has_symbol(form: &FreeSums, symbol: Symbol) -> bool {
    form.0.values().any(|poly| poly.variables().contains(&symbol))
}

/// The rest of a form, and the number that multiplies s·Σr·y in it. `None` where r is there in any other way.
fn split_off_r(form: &FreeSums) -> Option<(FreeSums, Poly)> {
    let (mut rest, mut multiple) = (form.clone(), Poly::default());
    for (product, coefficient) in rest.0.extract_if(.., |product, _| product.count(R) > 0) {
        let mut with_r = vec![Y, R];
        with_r.sort();
        let factors = product.others.iter().sorted_by_key(|factor| factor.len());
        if !product.named.is_empty() || !factors.eq([&vec![Y], &with_r]) {
            return None;
        }
        multiple = coefficient;
    }
    Some((rest, multiple))
}

impl Attempt<'_> {
    /// A rho from which on every one up to `most` is proved to serve.
    pub fn prove(&mut self, slack: &Slack) -> Evaluated<Option<Rational>> {
        let mut greatest = Some(integer(0));
        match slack {
            Slack::Forms(forms) => {
                for form in forms {
                    let Some(so_far) = greatest else { break };
                    greatest = self.prove_form(form)?.map(|least| least.max(so_far));
                }
            }
            Slack::Banded(_) if self.is_strict => return Ok(None),
            Slack::Banded(banded) => {
                let goals = banded.goals(self.tails, to_float(self.most), self.space, self.calculus)?;
                let Some(goals) = goals else { return Ok(None) };
                for goal in goals {
                    let Some(so_far) = greatest else { break };
                    greatest = self.prove_goal(goal)?.map(|least| least.max(so_far));
                }
            }
        }
        Ok(greatest)
    }

    fn prove_goal(&mut self, goal: Goal) -> Evaluated<Option<Rational>> {
        let cover = Cover::new(goal);
        let least = self.space.least_rho(&cover, self.most)?;
        if least.is_none() && self.corners.is_empty() {
            self.corners = failing_corners(&cover, self.most, self.space)?;
        }
        Ok(least)
    }

    fn prove_form(&mut self, form: &FreeSums) -> Evaluated<Option<Rational>> {
        let Some([mut kept, lost]) = self.space.split_off_tails(form, self.tails)? else { return Ok(None) };
        let has_weight = |weight: Weight| kept.0.keys().any(|product| product.count(weight) > 0);
        let (has_r, norm) = (has_weight(R), Symbol::Norm(Vector::V));
        if has_weight(V) || has_symbol(&kept, norm) || has_symbol(&lost, norm) {
            return if has_r || self.is_strict { Ok(None) } else { self.prove_for_every_v([kept, lost]) };
        }
        lost.0.into_iter().for_each(|(product, bound)| kept.add(product, &bound.scaled(&(-1).into())));
        let Some((rest, of_r)) = split_off_r(&kept) else { return Ok(None) };
        let has_y = rest.0.keys().any(|product| product.count(Y) > 0);
        for writing in Writing::ALL.into_iter().take(if has_y { usize::MAX } else { 1 }) {
            let matrix = rest.means(writing, self.calculus)?.matrix();
            // With no drawn site the matrix sees only a few entries of y, so the form is never definite.
            if self.is_strict && has_y && matrix.drawn == 0 {
                return Ok(None);
            }
            if let Some(least) = self.prove_goal(self.site_goal(matrix, &of_r)?)? {
                return Ok(Some(least));
            }
        }
        Ok(None)
    }

    /// The k drawn sites may choose any r whose squares have a mean of at most 1/n.
    fn site_goal(&self, matrix: SiteMatrix, of_r: &Poly) -> Evaluated<Goal> {
        let (size, drawn) = (matrix.size(), matrix.drawn);
        let mut of_r = [of_r.times(&Poly::variable(Symbol::Root))];
        let mut on_box = matrix.on_box(&mut of_r, self.space)?;
        let mut polys = triangle(size).map(|place| std::mem::take(&mut on_box.lower[place])).collect_vec();
        let mut kind = FormKind::Semidefinite;
        if drawn > 0 && !of_r[0].is_zero() {
            let share = to_places(&Enclosure::point(fraction(1, 4 * drawn)).root(2).lower, 3, Round::Down);
            polys.iter_mut().for_each(|poly| *poly = poly.scaled(share.denom()));
            // r and −r are as good as each other.
            let sign = if of_r[0].at_floats(&|_| 0.5) < 0.0 { -1 } else { 1 };
            polys.push(of_r[0].scaled(&(share.numer() * sign)));
            kind = FormKind::SomeLastRow;
        }
        Ok(Goal::on_box(&on_box.chart, (Form { kind, size }, polys), self.is_strict, on_box.spanning))
    }

    /// Rho must multiply the whole right side, or not be there.
    fn prove_for_every_v(&self, [mut kept, lost]: [FreeSums; 2]) -> Evaluated<Option<Rational>> {
        if !has_symbol(&kept, Symbol::Rho) && !has_symbol(&lost, Symbol::Rho) {
            let multiple = least_multiple([&kept, &lost], &integer(1), self.space, self.calculus)?;
            return Ok(multiple.map(|_| integer(0)));
        }
        let has_rho_with_norm = |(term, _): &PolyTerm| {
            term.exponent(Symbol::Rho) == term.exponent(Symbol::Norm(Vector::V)) && term.exponent(Symbol::Rho) <= 1
        };
        let is_homogeneous = kept.0.values().flat_map(Poly::terms).all(has_rho_with_norm);
        if !is_homogeneous || has_symbol(&lost, Symbol::Rho) {
            return Ok(None);
        }
        for poly in kept.0.values_mut() {
            *poly = poly.coefficient(Symbol::Rho, 0).plus(&poly.coefficient(Symbol::Rho, 1));
        }
        least_multiple([&kept, &lost], self.most, self.space, self.calculus)
    }
}
