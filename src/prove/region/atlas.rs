//! The charts that cover a region. One is enough for parameters in their ranges. Every matrix needs one for each choice
//! of which angles are obtuse and of how the first ones are ordered, less those that a symmetry of the goal gives.

use std::sync::Arc;

use itertools::Itertools;

use super::angles::{Angles, angle};
use crate::arith::integer;
use crate::model::Instance;
use crate::model::matrix_set::{pairs, place_of_entry};
use crate::prove::boxes::algebra::substitute;
use crate::prove::boxes::form::{Form, FormKind, place, triangle};
use crate::prove::boxes::goal::{Goal, Spanning, divide_out};
use crate::prove::boxes::{Chart, Charting, Condition};
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::{Poly, Symbol};

pub struct Atlas<'a> {
    /// Of the parameters as they are.
    pub plain: Arc<Chart>,
    pub instance: &'a Instance,
    /// All but the ranges of the entries of A.
    pub conditions: Vec<Condition>,
    pub meter: &'a Meter,
}

/// A change of coordinates that keeps the set of matrices.
#[derive(Clone, Copy)]
enum Symmetry {
    Negate(usize),
    /// With the next one.
    Swap(usize),
}

impl Symmetry {
    /// Where a coordinate goes, and whether it changes its sign.
    fn of(self, i: usize) -> (usize, bool) {
        match self {
            Self::Negate(k) => (i, i == k),
            Self::Swap(k) if i == k => (k + 1, false),
            Self::Swap(k) if i == k + 1 => (k, false),
            Self::Swap(_) => (i, false),
        }
    }
}

fn negated_if(is_negated: bool, poly: &Poly) -> Poly {
    poly.scaled(&if is_negated { (-1).into() } else { 1.into() })
}

/// A row of zeros changes nothing of whether a matrix is semidefinite.
fn without_zero_rows(form: Form, polys: Vec<Poly>) -> (Form, Vec<Poly>) {
    let kept = (0..form.size).filter(|&i| (0..form.size).any(|j| !polys[place(i, j)].is_zero())).collect_vec();
    if kept.is_empty() {
        return (form, polys);
    }
    (
        Form { size: kept.len(), ..form },
        triangle(kept.len()).map(|(i, j)| polys[place(kept[i], kept[j])].clone()).collect(),
    )
}

impl Atlas<'_> {
    pub fn goals(
        &self,
        (mut form, mut polys): (Form, Vec<Poly>),
        is_strict: bool,
        spanning: Spanning,
    ) -> Evaluated<Vec<Goal>> {
        let (n, meter) = (self.instance.n(), self.meter);
        if self.instance.matrix_set().is_none() {
            return Ok(vec![Goal::new(&self.plain, (form, polys), is_strict, spanning, meter)?]);
        }
        if form.kind == FormKind::Semidefinite && !is_strict {
            (form, polys) = without_zero_rows(form, polys);
        }
        // Where scaling A leaves the claim alone, this takes the scales out altogether.
        self.scales().for_each(|scale| divide_out(form, &mut polys, scale));
        let ignores_signs = (0..n).all(|k| self.is_kept_by(Symmetry::Negate(k), form, &polys));
        let ignores_labels = (1..n - 1).all(|k| self.is_kept_by(Symmetry::Swap(k), form, &polys));

        let named = |symbol: Symbol| {
            self.conditions
                .iter()
                .map(|condition| &condition.poly)
                .chain(&polys)
                .flat_map(Poly::variables)
                .contains(&symbol)
        };
        let angles = Angles { n, has_least_eigenvalue: named(Symbol::LeastEigenvalue), meter };
        let is_entry =
            |axis: &Symbol| axis.of_parameter().is_some_and(|(place, _)| place < self.instance.entry_count());
        let others = self.plain.axes.iter().copied().filter(|axis| !is_entry(axis));
        let scales = self.scales().filter(|&scale| named(scale)).collect_vec();
        let axes = others.chain(scales.iter().copied()).collect_vec();
        let mut conditions = self.conditions.clone();
        conditions.iter_mut().try_for_each(|condition| angles.put_in(std::slice::from_mut(&mut condition.poly)))?;
        conditions.extend(scales.iter().map(|&scale| Condition::bound(scale, &integer(0), 1, true)));
        angles.put_in(&mut polys)?;
        angles.whiten(form, &mut polys)?;
        let is_unconditional = self
            .conditions
            .iter()
            .flat_map(|condition| condition.poly.variables())
            .all(|symbol| axes.contains(&symbol));
        let nears_singular = angles.has_least_eigenvalue && is_unconditional && !is_strict && n > 2;
        if nears_singular && form.kind == FormKind::Semidefinite && form.size == n {
            angles.separate(&mut polys)?;
        }

        // Negating coordinates makes the first angles acute, and relabelling all but the first puts them in order.
        let is_acute = |k: u8| ignores_signs && (1..n).any(|i| angle(i, 0) == k);
        let choices = (0..angles.count()).map(|k| if is_acute(k) { vec![false] } else { vec![false, true] });
        let orders = (1..n).permutations(n - 1).take(if ignores_labels { 1 } else { usize::MAX }).collect_vec();
        let mut goals = Vec::new();
        for (is_obtuse, order) in choices.multi_cartesian_product().cartesian_product(orders) {
            let mut polys = polys.clone();
            angles.put_in_half_tangents(&mut polys, &is_obtuse)?;
            for changes in if nears_singular { angles.halves(order[0]) } else { vec![Vec::new()] } {
                let chart = self.chart(&angles, (axes.clone(), conditions.clone()), (&is_obtuse, &order), &changes)?;
                let mut polys = polys.clone();
                for (symbol, image) in &changes {
                    substitute(&mut polys, *symbol, [image, &Poly::constant(1)], false, meter)?;
                }
                let goal = Goal::new(&chart, (form, polys), is_strict, spanning, meter)?;
                meter.keep(goal.polys.iter().map(|poly| poly.terms().len() as f64 * 120.0).sum())?;
                goals.push(goal);
            }
        }
        Ok(goals)
    }

    fn scales(&self) -> impl Iterator<Item = Symbol> + use<> {
        (pairs(self.instance.n()).count()..self.instance.entry_count()).map(|place| Symbol::Parameter(place as u8))
    }

    /// A polynomial at the changed matrix.
    fn moved(&self, symmetry: Symmetry, poly: &Poly) -> Poly {
        let all = pairs(self.instance.n()).collect_vec();
        let image = |symbol: Symbol| match symbol.of_parameter().map(|(place, _)| place) {
            Some(place) if place < all.len() => {
                let [(i, is_i_negated), (j, is_j_negated)] = [all[place].0, all[place].1].map(|k| symmetry.of(k));
                (Symbol::Parameter(place_of_entry(i, j) as u8), is_i_negated != is_j_negated)
            }
            Some(place) if place < self.instance.entry_count() => {
                (Symbol::Parameter((all.len() + symmetry.of(place - all.len()).0) as u8), false)
            }
            _ => (symbol, false),
        };
        let terms = poly.terms().iter().map(|(monomial, coefficient)| {
            let negations: u32 = monomial.powers().iter().filter(|power| image(power.0).1).map(|power| power.1).sum();
            (
                monomial.renamed(|symbol| image(symbol).0),
                if negations % 2 == 1 { -coefficient } else { coefficient.clone() },
            )
        });
        Poly::from_terms(terms.collect())
    }

    /// Whether the conditions stay the same, and the goal does too or becomes a congruent matrix, as polynomials.
    fn is_kept_by(&self, symmetry: Symmetry, form: Form, polys: &[Poly]) -> bool {
        let n = self.instance.n();
        let keeps_conditions = self.conditions.iter().all(|condition| {
            let moved = self.moved(symmetry, &condition.poly);
            self.conditions.iter().any(|other| other.poly == moved && other.is_strict == condition.is_strict)
        });
        let moved = polys.iter().map(|poly| self.moved(symmetry, poly)).collect_vec();
        let in_its_block = |i: usize| (i - i % n + symmetry.of(i % n).0, symmetry.of(i % n).1);
        let is_entry_moved = |(i, j): (usize, usize)| {
            let [(row, is_row_negated), (column, is_column_negated)] = [i, j].map(in_its_block);
            moved[place(i, j)] == negated_if(is_row_negated != is_column_negated, &polys[place(row, column)])
        };
        let may_be_congruent = form.kind == FormKind::Semidefinite && form.size.is_multiple_of(n);
        keeps_conditions && (moved == polys || (may_be_congruent && triangle(form.size).all(is_entry_moved)))
    }

    /// `order` lists the rows after the first by falling half tangents of their first angles.
    fn chart(
        &self,
        angles: &Angles,
        (mut axes, mut conditions): (Vec<Symbol>, Vec<Condition>),
        (is_obtuse, order): (&[bool], &[usize]),
        changes: &[(Symbol, Poly)],
    ) -> Evaluated<Arc<Chart>> {
        for condition in &mut conditions {
            angles.put_in_half_tangents(std::slice::from_mut(&mut condition.poly), is_obtuse)?;
        }
        let least = angles.has_least_eigenvalue.then_some(Symbol::LeastEigenvalue);
        for axis in angles.free().map(Symbol::HalfTangent).chain(least) {
            let is_positive = least.is_none_or(|least| axis == least);
            conditions.extend([
                Condition::bound(axis, &integer(0), 1, is_positive),
                Condition::bound(axis, &integer(1), -1, false),
            ]);
            axes.push(axis);
        }
        // Each becomes a share of the one before, which opens up the corner where all rows are nearly parallel.
        for (&i, &j) in order.iter().tuple_windows() {
            let [greater, smaller] = [i, j].map(|row| Poly::variable(Symbol::HalfTangent(angle(row, 0))));
            conditions.push(Condition { poly: greater.minus(&smaller), is_strict: false });
        }
        let mut variables =
            angles.entries().into_iter().map(|(symbol, entry)| (symbol, [entry, Poly::constant(1)])).collect_vec();
        for k in 0..angles.count() {
            let [cosine, sine, denominator] = angles.by_half_tangent(k, is_obtuse[usize::from(k)]);
            variables
                .extend([(Symbol::Cosine(k), [cosine, denominator.clone()]), (Symbol::Sine(k), [sine, denominator])]);
        }
        variables.extend(changes.iter().map(|(symbol, image)| (*symbol, [image.clone(), Poly::constant(1)])));
        Ok(Arc::new(Chart::new(axes, conditions, Charting::Linear, self.meter)?.giving(variables)))
    }
}
