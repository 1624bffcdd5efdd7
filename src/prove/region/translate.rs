//! From the comparisons of a claim to goals on the unit box.

use std::sync::Arc;

use itertools::Itertools;

use super::RegionDoubt;
use super::atlas::Atlas;
use super::spectra::{NormChoice, Spectra, Sufficient};
use crate::arith::decimal::{Round, to_digits};
use crate::arith::{ExactMatrix, integer};
use crate::engine::Work;
use crate::engine::cost::orders;
use crate::error::excerpt;
use crate::language::syntax::{Binary, Script};
use crate::language::tree::{Checked, Link, Op, Relation, SCALAR};
use crate::language::uses::{ParameterSet, Uses};
use crate::prove::boxes::algebra::substitute;
use crate::prove::boxes::cover::{Cover, Covered};
use crate::prove::boxes::form::Form;
use crate::prove::boxes::goal::{Goal, Spanning};
use crate::prove::boxes::{Chart, Charting, Condition, is_proved};
use crate::prove::eval::affine::power_of_rho;
use crate::prove::eval::defined::Ratio;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::{Poly, Symbol};
use crate::prove::eval::value::Value;
use crate::prove::eval::{Case, Evaluated, Evaluator, Stop};
use crate::prove::instance::cases::Cases;
use crate::prove::reason::Reason;

/// An enclosed number is one more side of the box, with ends of this many digits.
const ENCLOSED_DIGITS: usize = 18;
/// A difference with more terms is not searched near a pole, since squared denominators make it far longer.
const TERMS_NEAR_A_POLE: usize = 200;

/// Up to this n, the exact form of a factor is quick to prove.
const SMALL_FOR_EVERY_GAUGE: usize = 3;
const SCREENING_BOXES: (usize, f64) = (200, 1.0);

/// With why they prove nothing, if they do not.
type Goals = (Vec<Goal>, Option<RegionDoubt>);

pub struct GoalMaker<'a> {
    pub script: &'a Script,
    pub checked: &'a Checked,
    /// At the run's own instance.
    pub instance: &'a Evaluator<'a>,
    pub free: ParameterSet,
}

pub fn doubt<T>(doubt: RegionDoubt) -> Evaluated<T> {
    Err(Stop::Unable(Reason::other(doubt)))
}

impl GoalMaker<'_> {
    fn vector(&self) -> Option<usize> {
        self.free.places().find(|&place| self.instance.instance().parameters[place].is_vector())
    }

    pub fn all_faces(&self) -> Spanning {
        self.vector().map_or(Spanning::Unused, |_| Spanning::AllFaces(self.instance.n()))
    }

    /// Hypotheses that are no polynomial conditions are left out, which is only to prove more.
    fn conditions(&self, evaluator: &Evaluator) -> Evaluated<Vec<Condition>> {
        let mut conditions = Vec::new();
        for (link, _) in &self.checked.hypotheses {
            if link.is_inequality() && link.left.shape != SCALAR {
                continue;
            }
            let slacks = match evaluator.slack(link, &Case::default()) {
                Err(Stop::NotPolynomial(_)) => continue,
                slacks => slacks?,
            };
            if slacks.symbols().iter().any(|symbol| matches!(symbol, Symbol::Spectral(_))) {
                continue;
            }
            let quotients = evaluator.quotients().into_iter().map(|(quotient, _)| quotient).collect_vec();
            for mut slack in slacks.poly().entries.iter().cloned() {
                // An even power of a denominator keeps the sign, whatever its own is.
                write_out(std::slice::from_mut(&mut slack), &quotients, true, evaluator.meter)?;
                conditions.extend(Condition::of(slack, link.relation));
            }
        }
        Ok(conditions)
    }

    /// `others` have the enclosed numbers that the chart must cover too.
    fn atlas<'e>(&self, evaluator: &Evaluator<'e>, others: &[Poly], spanning: Spanning) -> Evaluated<Atlas<'e>> {
        let (instance, meter, mut conditions) = (evaluator.instance(), evaluator.meter, self.conditions(evaluator)?);
        let (parameters, mut axes, mut of_entries) = (&instance.parameters, Vec::new(), Vec::new());
        for place in self.free.places().sorted_by_key(|&place| !parameters[place].is_vector()) {
            let (parameter, id) = (&parameters[place], place as u8);
            for k in 0..parameter.value.len() as u16 {
                let symbol = if parameter.is_vector() { Symbol::Element(id, k) } else { Symbol::Parameter(id) };
                let list = if place < instance.entry_count() { &mut of_entries } else { &mut conditions };
                list.extend(Condition::of_domain(symbol, &parameter.domain));
                axes.push(symbol);
            }
        }
        if let Spanning::OneFace(count) = spanning {
            conditions.push(Condition::bound(axes[0], &integer(0), -1, false));
            conditions.push(Condition::bound(axes[count - 1], &integer(1), 1, false));
        }
        let defined = evaluator
            .quotients()
            .into_iter()
            .flat_map(|(definition, _)| [definition.numerator, definition.denominator])
            .collect_vec();
        let all =
            conditions.iter().map(|condition| &condition.poly).chain(others).chain(&defined).flat_map(Poly::variables);
        for symbol in all.filter(|symbol| matches!(symbol, Symbol::Irrational(_))).sorted().dedup().collect_vec() {
            let Some(range) = evaluator.irrationals.range(symbol) else { return doubt(RegionDoubt::Form) };
            conditions.push(Condition::bound(symbol, &to_digits(&range.lower, ENCLOSED_DIGITS, Round::Down), 1, false));
            conditions.push(Condition::bound(symbol, &to_digits(&range.upper, ENCLOSED_DIGITS, Round::Up), -1, false));
            axes.push(symbol);
        }
        let is_plain = |condition: &&Condition| !condition.poly.variables().contains(&Symbol::LeastEigenvalue);
        let plain = conditions.iter().filter(is_plain).cloned().chain(of_entries).collect();
        Ok(Atlas { plain: Arc::new(Chart::new(axes, plain, Charting::Linear, meter)?), instance, conditions, meter })
    }

    /// That of the hypotheses alone.
    pub fn plain_chart(&self) -> Evaluated<Arc<Chart>> {
        let evaluator = self.instance.over_region(self.free, false);
        Ok(self.atlas(&evaluator, &[], Spanning::Unused)?.plain)
    }

    /// The definitions, each with a denominator that is proved positive on the region. One whose sign is not
    /// proved is squared, and the first such comes with them as a doubt.
    fn with_positive_denominators(
        &self,
        evaluator: &Evaluator,
        atlas: &Atlas,
        spanning: Spanning,
    ) -> Evaluated<(Vec<Ratio>, Option<RegionDoubt>)> {
        let (meter, mut proved, mut pole) = (evaluator.meter, Vec::new(), None);
        // One denominator is not symmetric in the vector's entries, though the claim may be.
        let spanning = if matches!(spanning, Spanning::OneFace(_)) { Spanning::Unused } else { spanning };
        for (Ratio { numerator, denominator }, span) in evaluator.quotients() {
            let mut signed = None;
            for sign in [1.into(), (-1).into()] {
                let mut cleared = [denominator.scaled(&sign)];
                write_out(&mut cleared, &proved, false, meter)?;
                if signed.is_none() && are_proved(atlas.goals((Form::NUMBER, cleared.into()), true, spanning)?, meter)?
                {
                    signed = Some(Ratio { numerator: numerator.scaled(&sign), denominator: denominator.scaled(&sign) });
                }
            }
            proved.push(signed.unwrap_or_else(|| {
                pole.get_or_insert(RegionDoubt::Denominator(excerpt(&self.script.text(span))));
                Ratio { numerator: numerator.times(&denominator), denominator: denominator.times(&denominator) }
            }));
        }
        Ok((proved, pole))
    }

    /// right − left. For XᵀX ⪯ Y it is [Y, Xᵀ; X, I], which says the same in half the degree.
    fn difference(&self, link: &Link, case: &Case, evaluator: &Evaluator) -> Evaluated<Value> {
        let (left, meter) = (&link.left, evaluator.meter);
        let is_product = matches!(left.op, Op::Binary(Binary::Multiply)) && matches!(left.args[0].op, Op::Transpose);
        if is_product
            && link.is_inequality()
            && left.shape != SCALAR
            && !left.uses.any(Uses::UNKNOWNS)
            && !link.uses().any(Uses::R | Uses::EVERY_VECTOR)
        {
            let [turned, x] = evaluator.values([&left.args[0], &left.args[1]], case)?;
            if turned.transpose().shape() == x.shape() && turned.transpose().plus(-1, &x, meter)?.is_zero() {
                let ((rows, columns), y) = (x.shape(), evaluator.value(&link.right, case)?);
                let blocks = [y, turned, x, Arc::new(ExactMatrix::identity(rows).into())];
                let corners = [(0, 0), (0, columns), (columns, 0), (columns, columns)];
                return evaluator.assemble((rows + columns, rows + columns), &corners, &blocks);
            }
        }
        evaluator.slack(link, case)
    }

    /// Every case, but for those that relabelling gives; and what relabelling does for the vector.
    fn cases(&self, link: &Link) -> Evaluated<(Vec<Case>, Spanning)> {
        let evaluator = self.instance.over_region(self.free, false);
        let (count, has_permutation) = (evaluator.count(), link.uses().any(Uses::PERMUTATION));
        let mut relabelling = evaluator.relabelling();
        relabelling.moves_r = true;
        let hypothesis_names_vector =
            self.vector().is_some_and(|place| self.checked.hypothesis_uses().parameters.has(place));
        let is_symmetric = relabelling.keeps(link, true) && !hypothesis_names_vector;
        let spanning = match self.all_faces() {
            Spanning::AllFaces(n) if is_symmetric && !has_permutation && link.is_inequality() && count == n => {
                Spanning::OneFace(n)
            }
            other => other,
        };
        let (cases, every_order) = (Cases::new(&self.checked.ranges, self.instance)?, has_permutation && !is_symmetric);
        if every_order {
            evaluator.meter.foresee(1e-3 * orders(count), Work::EveryOrder(count))?;
        }
        let permutations = (0..count).permutations(count).take(if every_order { usize::MAX } else { 1 }).collect_vec();
        let each = cases.assignments().iter().cartesian_product(permutations);
        Ok((each.map(|(case, pi)| Case { pi: has_permutation.then_some(pi), ..case.clone() }).collect(), spanning))
    }

    /// The goals of an inequality. An equation has none, if it is proved. Goals that come with a doubt prove
    /// nothing, and only show where to look for a counterexample.
    pub fn goals(&self, link: &Link) -> Evaluated<Goals> {
        let (first, has_factor) = self.goals_by(link, NormChoice::Objective)?;
        if !has_factor {
            return Ok(first);
        }
        // With a rho, the first gauge that serves need not give the least.
        let is_least_wanted = link.uses().any(Uses::RHO) && self.instance.n() <= SMALL_FOR_EVERY_GAUGE;
        if !is_least_wanted && self.seem_true(&first)? {
            return Ok(first);
        }
        for gauge in if is_least_wanted { &[NormChoice::Every][..] } else { &[NormChoice::Identity, NormChoice::Every] }
        {
            match self.goals_by(link, *gauge) {
                Ok((goals, _)) if self.seem_true(&goals)? => return Ok(goals),
                Err(stop @ Stop::Failed(_)) => return Err(stop),
                _ => {}
            }
        }
        Ok(first)
    }

    /// Whether a few boxes show no point at which a goal fails.
    fn seem_true(&self, (goals, pole): &Goals) -> Evaluated<bool> {
        let (rho, meter) = (&self.instance.session.settings.rho, self.instance.meter);
        for goal in goals {
            if Cover::new(goal.clone()).alone(rho, SCREENING_BOXES, meter)? == Covered::Stopped {
                return Ok(false);
            }
        }
        Ok(pole.is_none())
    }

    /// With whether they depend on the gauge.
    fn goals_by(&self, link: &Link, gauge: NormChoice) -> Evaluated<(Goals, bool)> {
        let (cases, spanning) = self.cases(link)?;
        let is_on_face = matches!(spanning, Spanning::OneFace(_)) && link.uses().any(Uses::STEPS);
        let evaluator = self.instance.over_region(self.free, is_on_face);
        let differences = cases.iter().map(|case| self.difference(link, case, &evaluator)).try_collect()?;
        let Sufficient { differences, symmetric, has_spectral, has_factor } =
            Spectra { evaluator: &evaluator, gauge }.sufficient_for(differences, link.relation)?;
        let enclosed =
            differences.iter().flat_map(|(difference, _)| difference.symbols()).map(Poly::variable).collect_vec();
        let atlas = self.atlas(&evaluator, &enclosed, spanning)?;
        let (definitions, pole) = self.with_positive_denominators(&evaluator, &atlas, spanning)?;
        let size: usize = differences.iter().map(|(difference, _)| difference.poly().term_count()).sum();
        if let Some(pole) = pole.clone().filter(|_| size > TERMS_NEAR_A_POLE || !link.is_inequality()) {
            return doubt(pole);
        }

        let (meter, mut goals) = (evaluator.meter, Vec::new());
        let compared = differences.iter().filter(|(_, relation)| matches!(relation, Relation::AtMost { .. }));
        for matrix in symmetric.iter().chain(compared.map(|(difference, _)| difference)) {
            let mut skew = matrix.plus(-1, &matrix.transpose(), meter)?.poly().into_owned().entries;
            write_out(skew.as_mut_slice(), &definitions, false, meter)?;
            if !skew.iter().all(Poly::is_zero) {
                return doubt(RegionDoubt::Form);
            }
        }
        for (difference, relation) in &differences {
            power_of_rho(difference)?;
            let mut entries = difference.poly().into_owned().entries;
            let Relation::AtMost { strict } = *relation else {
                write_out(entries.as_mut_slice(), &definitions, false, meter)?;
                atlas.plain.convert(entries.as_mut_slice(), meter)?;
                if entries.iter().all(Poly::is_zero) { continue } else { return doubt(RegionDoubt::Differs) }
            };
            let Some((form, mut polys)) = Form::of(&entries, evaluator.n()) else { return doubt(RegionDoubt::Form) };
            write_out(&mut polys, &definitions, false, meter)?;
            meter.keep(polys.iter().map(|poly| poly.terms().len() as f64 * 200.0).sum())?;
            goals.extend(atlas.goals((form, polys), strict, spanning)?);
        }
        for goal in goals.iter_mut().filter(|_| has_spectral) {
            // Relabelling may take one of these goals to another, and need not leave each alone.
            (goal.may_be_false, goal.alike) = (true, 0..0);
        }
        Ok(((goals, pole), has_factor))
    }
}

fn are_proved(goals: Vec<Goal>, meter: &Meter) -> Evaluated<bool> {
    goals.into_iter().try_fold(true, |so_far, goal| Ok(so_far && is_proved(goal, meter)?))
}

/// Writes out the defined symbols, the last first, and multiplies by powers of their denominators. Unless those
/// powers are to be even, the denominators must be positive.
fn write_out(polys: &mut [Poly], quotients: &[Ratio], is_even: bool, meter: &Meter) -> Evaluated<()> {
    for (place, Ratio { numerator, denominator }) in quotients.iter().enumerate().rev() {
        substitute(polys, Symbol::Defined(place as u16), [numerator, denominator], is_even, meter)?;
    }
    Ok(())
}
