//! An epoch with its long links cut, and a bound on what was cut.
//!
//! Let A = Λ + cJ with Λ diagonal, Q = Λ(Λ + cI)⁻¹ and K = I − e₁1ᵀ. Then T = Σ (I − Q)(FᵀQ)ʲK and
//! 1ᵀT = −Σ e_nᵀQ(FᵀQ)ʲK, summed over the number j of links. Where 0 ≤ q ≤ m < 1 for every entry of Q, a term
//! with j links is at most a multiple of mʲ‖Ky‖. The mean of ‖Ky‖² is at most yᵀWy, with W = I + J, and no
//! order makes it more than twice that.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use num_traits::Pow;

use super::bounds::Site;
use super::kinds::{IndexKind, LABELS, Readings};
use super::quotients::Quotients;
use super::sum::Sum;
use super::term::{Term, Weight};
use super::translate::Translator;
use crate::arith::in_n::InN;
use crate::arith::{Rational, fraction, integer};
use crate::language::builtins::Vector;
use crate::prove::eval::symbol::Symbol;
use crate::prove::eval::{Evaluated, Stop};

/// M(X) keeps the terms that involve at most this many sites.
pub const SITES: usize = 4;
/// T keeps the terms with fewer links than this. It is not averaged, so its sites cost less.
const LINKS_OF_ONE_ORDER: usize = 6;

/// A matrix R that was left out. For M(X) it is symmetric with −τW ⪯ R ⪯ τW, and for T it has RᵀR ⪯ τ²W/2.
/// In a sum it is the product of two weights of its own, which stands for any matrix as long as it is used linearly.
#[derive(Clone)]
pub struct Tail {
    /// The place of q among the definitions.
    pub q: u8,
    pub is_of_mean: bool,
    /// τ is this number times `factor`.
    pub size: Sum,
    /// The numbers of links in the terms that were kept, and the least in one that was not.
    kept: Vec<usize>,
    least_cut: usize,
}

impl Tail {
    /// The sum of m to the number of links over all that was cut, divided by its first power, where m is at most `most`.
    pub fn factor(&self, most: &Rational) -> Rational {
        let all = Pow::pow((integer(1) - most).recip(), if self.is_of_mean { 2u32 } else { 1 });
        let kept: Rational = self.kept.iter().map(|&links| Pow::pow(most, links)).sum();
        (all - kept) / Pow::pow(most, self.least_cut)
    }
}

/// What X does to Ty on one side.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Pattern {
    /// A diagonal matrix with these weights.
    Diagonal(Vec<Weight>),
    /// The symmetric part of abᵀ, for the vectors with these weights.
    RankOne([Vec<Weight>; 2]),
}

/// X as a combination of shapes; `None` where it has any other term.
fn shapes(x: &Sum, translator: &Translator) -> Evaluated<Option<BTreeMap<Pattern, Sum>>> {
    let (calculus, mut all) = (translator.calculus, BTreeMap::new());
    for (term, number) in &x.terms {
        let [Some(row), Some(column)] = term.ends else { return Ok(None) };
        if !(term.sites().all(Site::is_summed) && calculus.is_unconstrained(term)?) {
            return Ok(None);
        }
        let at = |end: Site| term.weights_at(end);
        let shape = match row == column {
            true => Pattern::Diagonal(at(row)),
            false => Pattern::RankOne([Ord::min(at(row), at(column)), Ord::max(at(row), at(column))]),
        };
        let is_end = |variable| variable == row.variable || variable == column.variable;
        let mut rest = Term { ends: [None; 2], ..term.clone() };
        rest.weights.retain(|(_, [site, _])| !is_end(site.variable));
        rest.bounds.retain(|bound| !is_end(bound.above) && !is_end(bound.below));
        calculus.add_term(all.entry(shape).or_insert_with(|| Sum::zero([false; 2])), &rest, number)?;
    }
    Ok(Some(all))
}

/// The parts of an epoch before K, by their number of links.
struct Links {
    q: u8,
    of_epoch: Vec<Sum>,
    /// Of 1ᵀT.
    of_total: Vec<Sum>,
    /// 1 − q is at most the first, and q at most the second.
    most: [Sum; 2],
}

impl Translator<'_> {
    fn links(&mut self, a: &Sum, count: usize) -> Evaluated<Option<Links>> {
        let calculus = self.calculus;
        let Some((diagonal, c)) = calculus.diagonal_and_multiple_of_ones(a)? else { return Ok(None) };
        let pivots = calculus.plus(&diagonal, &calculus.times(&c, &calculus.identity()?)?)?;
        let Some((q, weights)) = self.defined_weight([&diagonal, &pivots])? else { return Ok(None) };
        let link = calculus.times(&calculus.shift(-1)?, &weights)?;
        let mut of_epoch = vec![calculus.minus(&calculus.identity()?, &weights)?];
        let last = calculus.unit(calculus.last(), IndexKind::Label)?.transposed();
        let mut of_total = vec![calculus.times(&last, &weights)?.negated()];
        for j in 1..count {
            of_epoch.push(calculus.times(&of_epoch[j - 1], &link)?);
            of_total.push(calculus.times(&of_total[j - 1], &link)?);
        }
        let [least, greatest] = [0, 1].map(|end| calculus.symbol(Quotients::at_end(q, end)));
        Ok(Some(Links { q, of_epoch, of_total, most: [calculus.minus(&InN::whole(1).into(), &least)?, greatest] }))
    }

    /// Registers a tail, and returns it as a matrix.
    fn cut_off(&mut self, mut tail: Tail, greatest_q: &Sum) -> Evaluated<Sum> {
        let calculus = self.calculus;
        tail.size = (0..tail.least_cut).try_fold(tail.size, |size, _| calculus.times(&size, greatest_q))?;
        let place = u8::try_from(self.tails.len()).map_err(|_| Stop::TooLong)?;
        let is_of_mean = tail.is_of_mean;
        self.tails.push(tail);
        let matrix = calculus.tail(place)?;
        if is_of_mean { calculus.symmetric_part(&matrix) } else { Ok(matrix) }
    }

    /// T, on labels.
    pub(super) fn cut_epoch(&mut self, a: &Sum) -> Evaluated<Option<Sum>> {
        let calculus = self.calculus;
        let Some(Links { q, of_epoch, most: [rest, greatest], .. }) = self.links(a, LINKS_OF_ONE_ORDER)? else {
            return Ok(None);
        };
        let before = of_epoch.iter().try_fold(Sum::zero([true; 2]), |sum, part| calculus.plus(&sum, part))?;
        let first = calculus.times(&calculus.unit(Site::FIRST, IndexKind::Label)?, &calculus.ones([false, true])?)?;
        let kept = calculus.minus(&before, &calculus.times(&before, &first)?)?;
        let size = calculus.times(&InN::whole(2).into(), &rest)?;
        let tail = Tail { q, is_of_mean: false, size, kept: (0..of_epoch.len()).collect(), least_cut: of_epoch.len() };
        Ok(Some(calculus.plus(&kept, &self.cut_off(tail, &greatest)?)?.read_as(Readings::LABELS)))
    }

    /// M(X), for a symmetric X on labels.
    pub(super) fn cut_mean(&mut self, a: &Sum, x: &Sum) -> Evaluated<Option<Sum>> {
        let calculus = self.calculus;
        let Some((links, shapes)) = self.links(a, SITES)?.zip(shapes(x, self)?) else { return Ok(None) };
        if x.has_tail() || !calculus.is_zero(&calculus.minus(x, &x.transposed())?)? {
            return Ok(None);
        }
        let mut image = Sum::zero([true; 2]);
        for (shape, multiple) in shapes {
            let Some(of_shape) = self.mean_of_shape(&shape, &links)? else { return Ok(None) };
            image = calculus.plus(&image, &calculus.times(&multiple, &of_shape)?)?;
        }
        Ok(Some(image.read_as(Readings::LABELS)))
    }

    /// A vector with these weights, a bound on its greatest entry, and one on its norm. Entries of d are at most 1.
    fn vector_with_bounds(&self, weights: &[Weight]) -> Evaluated<Option<[Sum; 3]>> {
        let calculus = self.calculus;
        let mut found = [calculus.ones([true, false])?, InN::whole(1).into(), calculus.symbol(Symbol::Root)];
        for &weight in weights {
            let diagonal = calculus.atom([Some(Site::summed(0)); 2], Some(weight), Readings::ALL)?;
            found[0] = calculus.times(&diagonal, &found[0])?;
            match weight {
                Weight::Parameter(_) => {}
                Weight::Unknown(Vector::V) => {
                    found[1] = calculus.times(&found[1], &calculus.symbol(Symbol::Norm(Vector::V)))?;
                    found[2] = found[1].clone();
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(found))
    }

    /// The rows aᵀT by their number of links, and the multiple of mʲ‖Ky‖ that bounds each.
    fn side(&self, weights: &[Weight], links: &Links) -> Evaluated<Option<(Vec<Sum>, Sum)>> {
        if weights.is_empty() {
            return Ok(Some((links.of_total.clone(), links.most[1].clone())));
        }
        let Some([vector, _, norm]) = self.vector_with_bounds(weights)? else { return Ok(None) };
        let rows = links.of_epoch.iter().map(|part| self.calculus.times(&vector.transposed(), part)).try_collect()?;
        Ok(Some((rows, self.calculus.times(&norm, &links.most[0])?)))
    }

    fn mean_of_shape(&mut self, shape: &Pattern, links: &Links) -> Evaluated<Option<Sum>> {
        let calculus = self.calculus;
        let sides = match shape {
            Pattern::RankOne([left, right]) => self.side(left, links)?.zip(self.side(right, links)?),
            Pattern::Diagonal(weights) => {
                let Some([vector, greatest, _]) = self.vector_with_bounds(weights)? else { return Ok(None) };
                let diagonal = calculus.diagonal_matrix(&vector)?;
                let weighted = links.of_epoch.iter().map(|part| calculus.times(&diagonal, part)).try_collect()?;
                let bound = calculus.times(&greatest, &links.most[0])?;
                Some(((links.of_epoch.clone(), links.most[0].clone()), (weighted, bound)))
            }
        };
        let Some(((left, left_bound), (right, right_bound))) = sides else { return Ok(None) };
        // Two chains that end at the same site share their sites.
        let share_sites = !matches!(shape, Pattern::RankOne([_, greater]) if !greater.is_empty());
        let pairs = iproduct!(0..SITES, 0..SITES).filter(|(i, j)| share_sites || i + j + 2 <= SITES).collect_vec();
        let mut inner = Sum::zero([true; 2]);
        for &(i, j) in &pairs {
            inner = calculus.plus(&inner, &calculus.times(&left[i].transposed(), &right[j])?)?;
        }
        let tail = Tail {
            q: links.q,
            is_of_mean: true,
            size: calculus.times(&left_bound, &right_bound)?,
            kept: pairs.iter().map(|(i, j)| i + j).collect(),
            least_cut: if share_sites { SITES } else { SITES - 1 },
        };
        let kept = self.mean_between_k(&calculus.symmetric_part(&inner)?)?;
        calculus.plus(&kept, &self.cut_off(tail, &links.most[1])?).map(Some)
    }

    /// E[KᵀXK] for a symmetric X. The ones of K stay outside the means, where they need no sites.
    fn mean_between_k(&self, x: &Sum) -> Evaluated<Sum> {
        let calculus = self.calculus;
        let first = calculus.unit(Site::FIRST, IndexKind::Label)?;
        let column = calculus.times(x, &first)?;
        let corner = calculus.mean(&calculus.times(&first.transposed(), &column)?, LABELS)?;
        let across = calculus.times(&calculus.mean(&column, LABELS)?, &calculus.ones([false, true])?)?;
        let whole = calculus.plus(&calculus.mean(x, LABELS)?, &calculus.times(&corner, &calculus.ones([true; 2])?)?)?;
        calculus.minus(&whole, &calculus.plus(&across, &across.transposed())?)
    }

    /// G(k) = I − e_k·e_kᵀA/A_kk.
    pub(super) fn step(&mut self, a: &Sum, unit: &Sum) -> Evaluated<Option<Sum>> {
        let calculus = self.calculus;
        let row = calculus.times(&unit.transposed(), a)?;
        let Some(scale) = self.defined_inverse(&calculus.times(&row, unit)?)? else { return Ok(None) };
        calculus.minus(&calculus.identity()?, &calculus.product(&[&scale, unit, &row])?).map(Some)
    }
}

impl super::Calculus<'_> {
    /// The matrix that stands for a tail.
    pub fn tail(&self, place: u8) -> Evaluated<Sum> {
        let vector =
            |weight| self.atom([Some(Site::summed(0)), None], Some(weight), Readings::of_column(IndexKind::Label));
        self.times(&vector(Weight::TailRow(place))?, &vector(Weight::TailColumn(place))?.transposed())
    }

    fn symmetric_part(&self, x: &Sum) -> Evaluated<Sum> {
        self.times(&InN::from(&fraction(1, 2)).into(), &self.plus(x, &x.transposed())?)
    }
}
