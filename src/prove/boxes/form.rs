//! The forms of inequality whose truth is convex in their coefficients. If every Bernstein coefficient
//! passes the test of its form, so does every point of the box.

use std::collections::BTreeMap;

use itertools::Itertools;
use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::arith::cross_term::{cross, propose};
use crate::arith::effort::{Unlimited, multiplication};
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::{from_float, gcd, power_of_two, to_float};
use crate::arith::semidefinite::sign;
use crate::arith::{ExactMatrix, Rational, integer};
use crate::language::builtins::Vector;
use crate::prove::eval::symbol::{Monomial, Poly, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormKind {
    /// S ⪰ 0.
    Semidefinite,
    /// Y + c(1rᵀ + r1ᵀ) ⪰ 0 for some r with ‖r‖ ≤ 1. Where no c is negative, their r average to one that serves.
    SomeVector,
    /// ‖v‖·V + Σ v_k·B_k ⪰ 0 for every v.
    EveryVector,
    /// Y + c(erᵀ + reᵀ) ⪰ 0 for some r with ‖r‖ ≤ 1 and the last entry 0, where e is the last unit vector.
    SomeLastRow,
    /// The first number is at least the sum of the sizes of the others.
    Dominant,
}

/// It says how a list of numbers is read: as lower triangles of this size, and then perhaps c.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub kind: FormKind,
    pub size: usize,
}

pub fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

/// Where a lower triangle keeps an entry.
pub fn place(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

type ByUnknowns = BTreeMap<Monomial, Poly>;

/// A number of degree at most two in v and x, as twice the matrix of its form in (1, v, x).
fn quadratic(number: &ByUnknowns) -> Option<(Form, Vec<Poly>)> {
    let unknowns =
        number.keys().flat_map(|factor| factor.powers()).map(|&(symbol, _)| symbol).sorted().dedup().collect_vec();
    let is_entry = |symbol: &Symbol| matches!(symbol, Symbol::Entry(Vector::V | Vector::X, _));
    if !unknowns.iter().all(is_entry) || number.keys().any(|factor| factor.degree() > 2) {
        return None;
    }
    let basis = [Monomial::default()].into_iter().chain(unknowns.into_iter().map(Monomial::of)).collect_vec();
    let entry = |(i, j): (usize, usize)| {
        number
            .get(&basis[i].times(&basis[j]))
            .map(|poly| poly.scaled(&(1 + u8::from(i == j)).into()))
            .unwrap_or_default()
    };
    Some((Form { kind: FormKind::Semidefinite, size: basis.len() }, triangle(basis.len()).map(entry).collect()))
}

fn with_some_vector(entries: &[ByUnknowns], size: usize) -> Option<Vec<Poly>> {
    let r = |k: usize| Monomial::of(Symbol::Entry(Vector::R, k as u16));
    let c = entries.get(1)?.get(&r(0))?;
    for ((i, j), entry) in triangle(size).zip(entries) {
        let expected =
            if i == j { vec![(r(i), c.scaled(&2.into()))] } else { vec![(r(j), c.clone()), (r(i), c.clone())] };
        if !entry.iter().filter(|(factor, _)| !factor.is_one()).eq(expected.iter().map(|(factor, poly)| (factor, poly)))
        {
            return None;
        }
    }
    let y = entries.iter().map(|entry| entry.get(&Monomial::default()).cloned().unwrap_or_default());
    // r and −r are as good as each other.
    Some(y.chain([c.scaled(&c.terms()[0].1.signum())]).collect())
}

fn for_every_vector(entries: &[ByUnknowns]) -> Option<Vec<Poly>> {
    let factors = entries.iter().flat_map(BTreeMap::keys).sorted().dedup().collect_vec();
    let (norm, linear) = factors.split_last()?;
    let [(Symbol::Norm(vector), 1)] = norm.powers() else { return None };
    if !linear.iter().all(|factor| matches!(factor.powers(), [(Symbol::Entry(of, _), 1)] if of == vector)) {
        return None;
    }
    let matrix_of =
        |&factor: &&Monomial| entries.iter().map(|entry| entry.get(factor).cloned().unwrap_or_default()).collect_vec();
    Some([norm].into_iter().chain(linear).flat_map(matrix_of).collect())
}

impl Form {
    pub const NUMBER: Self = Self { kind: FormKind::Semidefinite, size: 1 };

    /// The form of a symmetric matrix that is to be semidefinite, and its list of polynomials.
    pub fn of(matrix: &DMatrix<Poly>, n: usize) -> Option<(Self, Vec<Poly>)> {
        let size = matrix.nrows();
        let form = |kind| move |polys| (Self { kind, size }, polys);
        if !matrix.iter().flat_map(Poly::variables).any(Symbol::is_of_vector) {
            return Some(form(FormKind::Semidefinite)(triangle(size).map(|place| matrix[place].clone()).collect()));
        }
        let entries = triangle(size).map(|place| matrix[place].by_factors(Symbol::is_of_vector)).collect_vec();
        let as_number = (size == 1).then(|| quadratic(&entries[0])).flatten();
        let with_r = || with_some_vector(&entries, size).filter(|_| size == n).map(form(FormKind::SomeVector));
        as_number.or_else(with_r).or_else(|| for_every_vector(&entries).map(form(FormKind::EveryVector)))
    }

    /// For one test of a list of this length.
    pub fn seconds(self, length: usize, bits: f64) -> f64 {
        let size = self.size as f64;
        let plain = 1e-6 + length as f64 * 1e-7 + size.powi(3) * (4e-8 + multiplication(bits, 64.0) / 2.0);
        match self.kind {
            FormKind::Semidefinite | FormKind::Dominant => plain,
            FormKind::SomeVector | FormKind::SomeLastRow => 2e-5 + 3.0 * plain,
            FormKind::EveryVector => plain * (2.0 + 2.0 * length as f64 / size.powi(2)),
        }
    }

    fn matrices(self, numbers: &[BigInt]) -> impl Iterator<Item = ExactMatrix> {
        let size = self.size;
        let triangles = numbers.chunks_exact(size * (size + 1) / 2);
        triangles.map(move |lower| ExactMatrix::from_integers(size, size, |i, j| lower[place(i, j)].clone()))
    }

    /// A proof, where it is true. Only the first kind can be shown to hold strictly.
    pub fn holds(self, numbers: &[BigInt], is_strict: bool) -> bool {
        let mut matrices = self.matrices(numbers);
        let first = matrices.next().expect("every form has a matrix");
        match self.kind {
            FormKind::Semidefinite if is_strict => sign(&first, &Unlimited).is_definite(),
            _ if is_strict => false,
            FormKind::Semidefinite => is_semidefinite(&first),
            FormKind::SomeVector => has_vector(&first, &numbers[numbers.len() - 1]),
            FormKind::SomeLastRow => has_last_row(&first, &numbers[numbers.len() - 1]),
            FormKind::Dominant => numbers[0] >= numbers[1..].iter().map(Signed::abs).sum(),
            FormKind::EveryVector => dominates(&first, matrices.filter(|b| !b.is_zero()).collect()),
        }
    }
}

fn is_semidefinite(matrix: &ExactMatrix) -> bool {
    sign(matrix, &Unlimited).is_semidefinite()
}

/// The shortest r that leaves no cross term between the vector of ones and the rest, and nothing negative along
/// it. Where Y vanishes on the rest, no other serves, and floats could not hit it.
fn cancelling(y: &ExactMatrix, c: &Rational) -> ExactMatrix {
    let (n, one) = (integer(y.rows()), ExactMatrix::ones(y.rows(), 1));
    let mean = y.form(&one) / (&n * &n);
    let along_ones = &mean - mean.clone().min(Rational::zero()) / integer(2);
    (&one.scaled(&along_ones) - &(y * &one).scaled(&n.recip())).scaled(&c.recip())
}

fn has_vector(y: &ExactMatrix, c: &BigInt) -> bool {
    if !c.is_positive() {
        return c.is_zero() && is_semidefinite(y);
    }
    let (n, c, scale) = (y.rows(), integer(c.clone()), power_of_two(-y.magnitude()));
    let serves = |r: ExactMatrix| r.norm_squared() <= integer(1) && is_semidefinite(&(y + &cross(&r).scaled(&c)));
    let whole = |entry: f64| (entry * 2f64.powi(40)) as i64;
    let along = |entry: &dyn Fn(usize) -> f64| {
        ExactMatrix::from_integers(n, 1, |i, _| whole(entry(i))).scaled(&power_of_two(-40))
    };
    let proposed = || propose(&y.scaled(&scale).to_floats(), to_float(&(&c * &scale)));
    serves(cancelling(y, &c))
        || serves(along(&|_| 0.999_999 / (n as f64).sqrt()))
        || proposed().is_some_and(|(r, ..)| serves(along(&|i| r[i])))
}

/// Vectors r for Y + erᵀ + reᵀ. Each shortens the last row of Y: along itself, or most where the diagonal is least.
pub fn last_row_proposals(y: &FloatMatrix) -> [Vec<f64>; 2] {
    let last = y.nrows() - 1;
    let against = |weight: &dyn Fn(usize) -> f64| -> Vec<f64> {
        (0..=last).map(|k| if k == last { 0.0 } else { -y[(last, k)] / weight(k) }).collect()
    };
    let length = |r: &[f64]| r.iter().map(|entry| entry * entry).sum::<f64>().sqrt() * (1.0 + 1e-9);
    let weighted = |mu: f64| against(&|k| 1.0 + mu * y[(k, k)].max(0.0));
    let (mut low, mut high) = (1e-100f64, 1e100f64);
    for _ in 0..18 {
        let mu = low.sqrt() * high.sqrt();
        if length(&weighted(mu)) > 1.0 { low = mu } else { high = mu }
    }
    let whole = length(&against(&|_| 1.0)).max(1.0);
    [against(&|_| whole), weighted(high)]
}

fn has_last_row(y: &ExactMatrix, c: &BigInt) -> bool {
    if !c.is_positive() {
        return c.is_zero() && is_semidefinite(y);
    }
    let (n, y) = (y.rows(), y.scaled(&integer(c.clone()).recip()));
    let serves = |mut r: Vec<Rational>| {
        r[n - 1] = Rational::zero();
        let r = ExactMatrix::column(&r);
        let half = &r * &ExactMatrix::unit(n, n - 1).transpose();
        r.norm_squared() <= integer(1) && is_semidefinite(&(&y + &(&half + &half.transpose())))
    };
    let exactly =
        |r: &[f64]| r.iter().map(|&entry| entry.is_finite().then(|| from_float(entry))).collect::<Option<_>>();
    is_semidefinite(&y)
        || serves((0..n).map(|k| -y.entry(n - 1, k)).collect())
        || last_row_proposals(&y.to_floats()).iter().filter_map(|r| exactly(r)).any(serves)
}

/// Σ B_k V⁻¹ B_k ⪯ V bounds every Σ v_k B_k with ‖v‖ ≤ 1 by V, by Cauchy and Schwarz.
fn dominates(v: &ExactMatrix, parts: Vec<ExactMatrix>) -> bool {
    if parts.is_empty() {
        return is_semidefinite(v);
    }
    // V is often a long number times a short matrix.
    let content = v.numerators().iter().fold(BigInt::zero(), |so_far, entry| gcd(&so_far, entry)).max(BigInt::one());
    let short = ExactMatrix::new(v.numerators().map(|entry| entry / &content), BigInt::one());
    let Some(inverse) = sign(&short, &Unlimited).is_definite().then(|| short.inverse()).flatten() else { return false };
    let rest = parts.iter().fold(v.scaled(&integer(content)), |rest, b| &rest - &(b * &(&inverse * b)));
    is_semidefinite(&rest)
}
