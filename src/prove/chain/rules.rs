//! The rules that turn a claim about every epoch, or one that rests on others, into claims of the usual kind.
//! Those are its obligations. docs/methods/epochs.md writes out each argument.

use itertools::Itertools;

use super::expand::mean_of;
use super::term::{
    EpochTerm, GrowthInEpoch, MatrixPart, Multiplier, Recurrence, State, cross, names, negated, product, sides,
};

/// That an unknown is at most a sum of terms, at every s. The unknown is a matrix, or a state.
#[derive(Clone)]
pub struct UpperBound {
    pub unknown: EpochTerm,
    /// What multiplied the unknown, and so has to be positive.
    divisor: Multiplier,
    pub terms: Vec<EpochTerm>,
}

#[derive(Default)]
pub struct Obligations {
    pub texts: Vec<String>,
    crosses: usize,
}

const NORM: &str = "norm(v)";

impl EpochTerm {
    /// The part of it that a bound may be about, and the rest.
    fn split(&self) -> Option<(Self, Self)> {
        match (&self.matrix, &self.state) {
            (MatrixPart::Abar { .. } | MatrixPart::Mean { .. }, _) => {
                Some((Self::default().with_matrix(self.matrix.clone()), self.with_matrix(MatrixPart::None)))
            }
            (_, Some(_)) => {
                Some((Self { state: self.state.clone(), ..Self::default() }, Self { state: None, ..self.clone() }))
            }
            _ => None,
        }
    }
}

impl UpperBound {
    /// From a slack in which one unknown is subtracted, with a factor that is the same at every epoch.
    pub fn of(slack: &[EpochTerm]) -> Option<Self> {
        let is_matrix = |term: &EpochTerm| matches!(term.matrix, MatrixPart::Abar { .. } | MatrixPart::Mean { .. });
        let is_number = slack.iter().all(|term| term.matrix == MatrixPart::None);
        let (place, term) = slack
            .iter()
            .enumerate()
            .filter(|(_, term)| is_matrix(term) || (is_number && term.state.is_some()))
            .exactly_one()
            .ok()?;
        let (unknown, factor) = term.split().filter(|(_, factor)| factor.is_constant() && factor.number.is_negative)?;
        let divisor = factor.negated().number;
        let rest = [&slack[..place], &slack[place + 1..]].concat();
        Some(Self { unknown, terms: product(&rest, &[EpochTerm::number(divisor.reciprocal())])?, divisor })
    }

    /// From M(1vᵀ + v1ᵀ) ⪯ ‖v‖·Y, the bound Y for a given r. It is semidefinite, since v and −v have the same bound.
    pub fn for_given_cross(&self) -> Option<Self> {
        let MatrixPart::Mean { argument: Some(argument), of } = &self.unknown.matrix else { return None };
        let has_v = |text: &String| names(text, "v");
        let without_norm = |term: &EpochTerm| {
            let mut term = term.clone();
            term.number.above.remove(term.number.above.iter().position(|factor| factor == NORM)?);
            let is_plain = matches!(&term.matrix, MatrixPart::Plain(text) if !has_v(text));
            (is_plain && !term.number.above.iter().chain(&term.number.below).any(has_v)).then_some(term)
        };
        let terms = self.terms.iter().map(without_norm).collect::<Option<_>>().filter(|_| *argument == cross("v"))?;
        let unknown = EpochTerm::default().with_matrix(MatrixPart::Mean { argument: None, of: of.clone() });
        Some(Self { unknown, terms, divisor: self.divisor.clone() })
    }
}

/// B applied to the states of the epoch before.
fn one_back(state: &State) -> Vec<EpochTerm> {
    let term = |(entry, text): (usize, &String)| EpochTerm {
        state: Some(State { offset: state.offset - 1, entry, ..state.clone() }),
        ..EpochTerm::number(Multiplier::of(text.clone()))
    };
    state.recurrence.matrix[state.entry].iter().enumerate().map(term).collect()
}

/// Each state that is one epoch further on is replaced by what gives it.
pub fn with_states_of_epoch_before(terms: &[EpochTerm]) -> Option<Vec<EpochTerm>> {
    let back = |term: &EpochTerm| match &term.state {
        Some(state) => product(&[EpochTerm { state: None, ..term.clone() }], &one_back(state)),
        None => Some(vec![term.clone()]),
    };
    Some(terms.iter().map(back).collect::<Option<Vec<_>>>()?.concat())
}

/// The terms at s = 0, where each state is a known number.
pub fn at_start(terms: &[EpochTerm]) -> Option<Vec<EpochTerm>> {
    const MOST_EPOCHS: i64 = 3;
    let mut found = Vec::new();
    for term in terms.iter().filter(|term| term.growth.power == 0) {
        let plain = EpochTerm { growth: GrowthInEpoch::default(), state: None, ..term.clone() };
        found.extend(match &term.state {
            None => vec![plain],
            Some(State { offset: 0, recurrence, entry }) => {
                product(&[plain], &[EpochTerm::number(Multiplier::of(recurrence.first[*entry].clone()))])?
            }
            Some(state) if state.offset <= MOST_EPOCHS => at_start(&product(&[plain], &one_back(state))?)?,
            Some(_) => return None,
        });
    }
    Some(found)
}

impl Obligations {
    pub fn add(&mut self, text: String) {
        if !self.texts.contains(&text) {
            self.texts.push(text);
        }
    }

    /// The terms of a bound, in which the r that it has chosen is now a given one.
    fn take(&mut self, bound: &UpperBound) -> Vec<EpochTerm> {
        if bound.divisor != Multiplier::default() {
            self.add(format!("0 < {}", bound.divisor.text(None)));
        }
        self.crosses += 1;
        let given = |term: &EpochTerm| match term.matrix {
            MatrixPart::ChosenCross => term.with_matrix(MatrixPart::GivenCross(self.crosses)),
            _ => term.clone(),
        };
        bound.terms.iter().map(given).collect()
    }

    /// Puts a bound in place of its unknown, whose factor must not be positive. `image` is applied to the bound.
    pub fn replace(
        &mut self,
        slack: Vec<EpochTerm>,
        bound: &UpperBound,
        image: &dyn Fn(&EpochTerm) -> Option<EpochTerm>,
        unknown: &EpochTerm,
    ) -> Option<Vec<EpochTerm>> {
        let (mut factor, mut rest) = (Vec::new(), Vec::new());
        for term in &slack {
            match term.split().filter(|(own, _)| own == unknown) {
                Some((_, part)) => factor.push(part),
                None => rest.push(term.clone()),
            }
        }
        if !factor.iter().any(|term| term.number.is_negative) {
            return Some(slack);
        }
        // Its sign would be shown for one r, and the rest for another.
        if factor.iter().any(|term| term.matrix == MatrixPart::ChosenCross) {
            return None;
        }
        self.not_negative(&negated(&factor))?;
        let terms: Vec<EpochTerm> = self.take(bound).iter().map(image).collect::<Option<_>>()?;
        Some([rest, product(&factor, &terms)?].concat())
    }

    fn replace_all(
        &mut self,
        slack: Vec<EpochTerm>,
        bounds: &[UpperBound],
        is_wanted: fn(&EpochTerm) -> bool,
    ) -> Option<Vec<EpochTerm>> {
        let mut wanted = bounds.iter().filter(|bound| is_wanted(&bound.unknown));
        wanted.try_fold(slack, |slack, bound| self.replace(slack, bound, &|term| Some(term.clone()), &bound.unknown))
    }

    /// The step of an induction on Ā: M keeps the semidefinite order, so Ā one epoch on is at most M of its bound.
    pub fn with_abar_of_epoch_before(&mut self, slack: Vec<EpochTerm>, bound: &UpperBound) -> Option<Vec<EpochTerm>> {
        let MatrixPart::Abar { offset, of } = &bound.unknown.matrix else { return Some(slack) };
        let next = EpochTerm::default().with_matrix(MatrixPart::Abar { offset: offset + 1, of: of.clone() });
        self.replace(slack, bound, &|term| mean_of(term, of), &next)
    }

    /// A sum of given crosses is one cross, by the triangle inequality. Without a cross to choose, each is at most W.
    fn without_given_crosses(&mut self, slack: Vec<EpochTerm>) -> Option<Vec<EpochTerm>> {
        let is_cross = |term: &EpochTerm| matches!(term.matrix, MatrixPart::ChosenCross | MatrixPart::GivenCross(_));
        let (crosses, mut rest): (Vec<EpochTerm>, Vec<EpochTerm>) = slack.iter().cloned().partition(is_cross);
        let factors = |of: &dyn Fn(&MatrixPart) -> bool| {
            crosses.iter().filter(|term| of(&term.matrix)).map(|term| term.with_matrix(MatrixPart::None)).collect_vec()
        };
        let (chosen, given) =
            (factors(&|of| *of == MatrixPart::ChosenCross), factors(&|of| *of != MatrixPart::ChosenCross));
        if given.is_empty() {
            // The r of several obligations then combine in the same way.
            self.not_negative(&chosen)?;
            return Some(slack);
        }
        for number in 1..=self.crosses {
            self.not_negative(&negated(&factors(&|of| *of == MatrixPart::GivenCross(number))))?;
        }
        match chosen.is_empty() {
            true => rest.extend(given.iter().map(|term| term.with_matrix(MatrixPart::Plain("(I + J)".into())))),
            false => self.not_negative(&[chosen, given].concat())?,
        }
        Some(rest)
    }

    /// Shows that a slack is semidefinite at every s, given some bounds.
    pub fn derive(&mut self, slack: Vec<EpochTerm>, bounds: &[UpperBound]) -> Option<()> {
        let slack = self.replace_all(slack, bounds, |unknown| matches!(unknown.matrix, MatrixPart::Abar { .. }))?;
        let slack = self.replace_all(slack, bounds, |unknown| matches!(unknown.matrix, MatrixPart::Mean { .. }))?;
        let slack = self.without_given_crosses(slack)?;
        let slack = self.replace_all(slack, bounds, |unknown| unknown.state.is_some())?;
        self.not_negative(&slack)
    }

    /// No state is negative where no entry of B or x is.
    pub fn has_no_negative_entry(&mut self, recurrence: &Recurrence) {
        for entry in recurrence.matrix.iter().flatten().chain(&recurrence.first) {
            self.add(format!("0 <= {entry}"));
        }
    }

    /// For bases c₁ ≥ c₂ ≥ … ≥ 0, Σ c_kˢ·X_k is a sum of the partial sums X₁ + … + X_k with factors that are not
    /// negative. Each state, and each power of s, is taken on its own.
    fn not_negative(&mut self, terms: &[EpochTerm]) -> Option<()> {
        for group in grouped(terms, |a, b| a.state == b.state && a.growth.power == b.growth.power) {
            group[0].state.iter().for_each(|state| self.has_no_negative_entry(&state.recurrence));
            let mut by_base = grouped(&group, |a, b| a.growth.base() == b.growth.base());
            by_base.sort_by(|a, b| b[0].growth.size().total_cmp(&a[0].growth.size()));
            let bases = by_base.iter().map(|terms| terms[0].growth.base()).chain(["0".into()]);
            for (greater, smaller) in
                bases.tuple_windows().filter(|(greater, smaller)| (&**greater, &**smaller) != ("1", "0"))
            {
                self.add(format!("{smaller} <= {greater}"));
            }
            for count in 1..=by_base.len() {
                let [left, right] = sides(&by_base[..count].concat())?;
                self.add(format!("{left} <= {right}"));
            }
        }
        Some(())
    }

    /// A sum is zero at every s if what multiplies each sequence in it is.
    pub fn zero(&mut self, terms: &[EpochTerm]) -> Option<()> {
        let is_alike = |a: &EpochTerm, b: &EpochTerm| {
            (&a.state, a.growth.power, a.growth.base()) == (&b.state, b.growth.power, b.growth.base())
        };
        for group in grouped(terms, is_alike) {
            let [left, right] = sides(&group)?;
            self.add(format!("{left} == {right}"));
        }
        Some(())
    }

    /// A lies inside the cone that M keeps, so Ā^(t) grows as fast as M's factor does. That is then at most each
    /// base of a bound on Ā^(t).
    pub fn factor_is_at_most(&mut self, most: &str, bound: &UpperBound) -> Option<()> {
        for term in self.take(bound) {
            let is_plain =
                term.state.is_none() && matches!(term.matrix, MatrixPart::Plain(_) | MatrixPart::GivenCross(_));
            self.add(format!("0 <= {} <= {most}", is_plain.then(|| term.growth.base())?));
        }
        self.add(format!("0 <= {most}"));
        Some(())
    }
}

fn grouped(terms: &[EpochTerm], is_alike: impl Fn(&EpochTerm, &EpochTerm) -> bool) -> Vec<Vec<EpochTerm>> {
    let mut groups: Vec<Vec<EpochTerm>> = Vec::new();
    for term in terms {
        match groups.iter_mut().find(|group| is_alike(&group[0], term)) {
            Some(group) => group.push(term.clone()),
            None => groups.push(vec![term.clone()]),
        }
    }
    groups
}
