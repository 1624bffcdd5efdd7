//! Each step from M(X) to a site matrix, against the engines and against the definition.

use itertools::{Itertools, iproduct};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sites::{FreeSums, Writing, Y};
use super::tails::TAIL_SCALE;
use super::*;
use crate::arith::rational::to_float;
use crate::arith::{ExactMatrix, fraction, integer};
use crate::engine::Engine;
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::Script;
use crate::model::parameter::random_spanning;
use crate::model::{Instance, Order};
use crate::prove::all_n::Calculus;
use crate::prove::all_n::bounds::Site;
use crate::prove::all_n::kinds::Readings;
use crate::prove::all_n::term::Weight;
use crate::prove::all_n::translate::Reading;
use crate::prove::boxes::Charting;
use crate::prove::eval::defined::Ratio;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::Poly;
use crate::settings::{Method, Settings};

const SHAPES: [&str; 5] = ["I", "D", "J", "d*one' + one*d'", "v*one' + one*v'"];

/// yᵀM(X)y for the whole regime from n = 7.
struct CutMean {
    /// Both are times `TAIL_SCALE` and `multiple`.
    kept: FreeSums,
    lost: FreeSums,
    multiple: InN,
    definitions: Vec<Ratio>,
}

fn with_cut(shape: &str, test: impl Fn(&CutMean, &Calculus)) {
    let script = Script::parse("", &format!("0 <= M({shape}) assume 0 < delta <= eps and n*eps <= 1")).unwrap();
    let (instance, settings) = (Instance::of(&crate::Family::new(7).build().unwrap()), Settings::default());
    let checked = Resolver::new(&script, &instance, &Overrides::default()).claim(&script.claims[0]).unwrap();
    let meter = Meter::new(settings.claim_budget());
    let calculus = Calculus::new(&meter, None, None);
    let mut translator =
        Translator::new(&calculus, Reading { is_inequality: true, ..Reading::of(&instance, &settings, None) });
    let difference = difference_of(&checked.links[0], &mut translator).unwrap();
    let Ok(Some(Slack::Forms(forms))) = calculus.slack(&difference) else { panic!("{shape} has a form") };
    let strategy = Strategy { sizes: Sizes::From(7), over_region: true };
    let inequality = Inequality { translator: &mut translator, link: &checked.links[0], checked: &checked, strategy };
    let chart = (inequality.conditions().unwrap(), Charting::Curved { is_n_large: true });
    let space = SiteSpace::new(chart, strategy.sizes, &translator.quotients.0, &meter).unwrap().unwrap();
    let [kept, lost] = space.split_off_tails(&forms[0], &translator.tails).unwrap().unwrap();
    let y = calculus.atom([Some(Site::summed(0)), None], Some(Y), Readings::ALL).unwrap();
    let form = calculus.product(&[&y.transposed(), &difference, &y]).unwrap();
    let multiple = calculus.common_denominator(form.terms.values()).unwrap();
    assert!(calculus.least_n.get() <= 7);
    test(&CutMean { kept, lost, multiple, definitions: translator.quotients.0.clone() }, &calculus);
}

/// With n a square where its root is needed, and ‖v‖ rational.
struct Sample {
    delta: Rational,
    eps: Rational,
    d: Vec<Rational>,
    y: Vec<Rational>,
    v: Vec<Rational>,
}

impl Sample {
    fn seeded(n: usize, smallness: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(n as u64);
        let eps = fraction(1, n * smallness);
        let v = (0..n).map(|k| fraction([3, 0, -4].get(k).copied().unwrap_or(0), 5)).collect();
        let y = (0..n).map(|_| integer(rng.random_range(-3..=5))).collect();
        Self { delta: &eps * fraction(rng.random_range(1..=4), 4), eps, d: random_spanning(n, 3, n as u64), y, v }
    }

    fn q(&self, k: usize) -> Rational {
        (&self.delta + &self.eps * &self.d[k]) / (integer(1) + &self.eps * &self.d[k])
    }

    fn symbol(&self, symbol: Symbol, definitions: &[Ratio], sites: &[usize]) -> Rational {
        match symbol {
            Symbol::Parameter(0) => self.delta.clone(),
            Symbol::Parameter(1) => self.eps.clone(),
            Symbol::Size => integer(self.d.len()),
            // From above, since only a tail has it.
            Symbol::Root => crate::arith::Enclosure::point(integer(self.d.len())).root(2).upper,
            Symbol::Norm(_) => integer(1),
            Symbol::Element(_, site) => self.d[sites[usize::from(site)]].clone(),
            Symbol::AtSite(_, site) => self.q(sites[usize::from(site)]),
            Symbol::Defined(place) => {
                let Ratio { numerator, denominator } = &definitions[usize::from(place)];
                let at = |poly: &Poly| poly.at(&|symbol| self.symbol(symbol, definitions, sites));
                at(numerator) / at(denominator)
            }
            _ => panic!("{symbol:?}"),
        }
    }

    fn value(&self, form: &FreeSums, cut: &CutMean) -> Rational {
        let weight = |weight: Weight, k: usize| match weight {
            Y => self.y[k].clone(),
            Weight::Unknown(_) => self.v[k].clone(),
            Weight::Parameter(_) => self.d[k].clone(),
            _ => self.q(k),
        };
        let n = self.d.len();
        let factors = form.0.keys().flat_map(|product| &product.others).unique();
        let sum =
            |factor: &Vec<Weight>| (0..n).map(|k| factor.iter().map(|&w| weight(w, k)).product::<Rational>()).sum();
        let sums: std::collections::BTreeMap<_, Rational> = factors.map(|factor| (factor, sum(factor))).collect();
        let terms = form.0.iter().map(|(product, coefficient)| {
            let of_sums: Rational = product.others.iter().map(|factor| &sums[factor]).product();
            of_sums * coefficient.at(&|symbol| self.symbol(symbol, &cut.definitions, &[]))
        });
        terms.sum::<Rational>() / (cut.multiple.at(n as i64).unwrap() * integer(TAIL_SCALE))
    }

    fn shape(&self, shape: &str) -> ExactMatrix {
        let n = self.d.len();
        let cross = |vector: &[Rational]| crate::arith::cross_term::cross(&ExactMatrix::column(vector));
        let all = [
            ExactMatrix::identity(n),
            ExactMatrix::diagonal(&self.d),
            ExactMatrix::ones(n, n),
            cross(&self.d),
            cross(&self.v),
        ];
        all[SHAPES.iter().position(|known| *known == shape).unwrap()].clone()
    }

    /// The parts of Ty and of 1ᵀTy by their number of links, for one order and straight from their definition.
    fn links(&self, order: &[usize], y: &[f64]) -> Vec<(DVector<f64>, f64)> {
        let (n, q) = (order.len(), order.iter().map(|&k| to_float(&self.q(k))).collect_vec());
        let mut u: Vec<f64> = order.iter().map(|&k| y[k]).collect();
        u[0] -= y.iter().sum::<f64>();
        let mut parts = Vec::new();
        for _ in 0..n {
            let mut image = DVector::zeros(n);
            (0..n).for_each(|p| image[order[p]] = (1.0 - q[p]) * u[p]);
            parts.push((image, -q[n - 1] * u[n - 1]));
            u = [0.0].into_iter().chain((0..n - 1).map(|p| q[p] * u[p])).collect();
        }
        parts
    }
}

#[test]
fn the_exact_image_lies_within_the_tail_of_the_truncated_form() {
    for shape in SHAPES {
        with_cut(shape, |cut, _| {
            for (n, smallness) in [(7, 1), (8, 1000), (11, 1), (17, 30), (26, 1), (40, 1)] {
                let point = Sample::seeded(n, smallness);
                let family = crate::Family::new(n).delta(point.delta.clone()).eps(point.eps.clone()).d(point.d.clone());
                let engine = Engine::new(&Instance::of(&family.build().unwrap()).iteration, Method::Auto).unwrap();
                let budget = Settings::default().job_budget();
                let image = engine.expect_exact(Order::Rpcd, Some(&point.shape(shape)), 1, &budget).unwrap();
                let error = image.form(&ExactMatrix::column(&point.y)) - point.value(&cut.kept, cut);
                assert!(num_traits::abs(error) <= point.value(&cut.lost, cut), "{shape} at n = {n}");
            }
        });
    }
}

#[test]
fn the_truncated_form_has_every_term_with_four_sites() {
    let point = Sample::seeded(7, 1);
    let floats = |vector: &[Rational]| vector.iter().map(to_float).collect_vec();
    let (y, d, v) = (floats(&point.y), DVector::from_vec(floats(&point.d)), DVector::from_vec(floats(&point.v)));
    let mut means = [0.0; SHAPES.len()];
    for parts in (0..7).permutations(7).map(|order| point.links(&order, &y)) {
        for (i, j) in iproduct!(0..4, 0..4) {
            let ((left, total), (right, other_total)) = (&parts[i], &parts[j]);
            let across = |vector: &DVector<f64>| if i + j <= 2 { 2.0 * total * vector.dot(right) } else { 0.0 };
            let terms =
                [left.dot(right), left.dot(&right.component_mul(&d)), total * other_total, across(&d), across(&v)];
            means.iter_mut().zip(terms).for_each(|(mean, term)| *mean += term / 5040.0);
        }
    }
    for (shape, mean) in SHAPES.into_iter().zip(means) {
        with_cut(shape, |cut, _| assert!((to_float(&point.value(&cut.kept, cut)) - mean).abs() < 1e-10, "{shape}"));
    }
}

/// The mean over the orders leaves much room, so this takes the tail where it is nearly attained: at one order, with
/// every q the greatest. Half of it would then be too little.
#[test]
fn the_tail_is_the_sum_of_all_that_was_cut() {
    let point = Sample { delta: fraction(1, 7), eps: fraction(1, 7), d: vec![integer(1); 40], ..Sample::seeded(40, 1) };
    let wave = (0..40).map(|p| (f64::from(p) * std::f64::consts::PI / 20.0).sin()).collect_vec();
    let parts = point.links(&(0..40).collect_vec(), &wave);
    let is_cut = |(i, j): &(usize, usize)| *i.max(j) >= 4;
    let attained: f64 = iproduct!(0..40, 0..40).filter(is_cut).map(|(i, j)| parts[i].0.dot(&parts[j].0)).sum();
    let at_one_y = Sample { y: (0..40).map(|k| integer(k == 0)).collect(), ..point };
    // There yᵀWy is 2, and the wave has the squared norm 20.
    let tail = |cut: &CutMean| to_float(&at_one_y.value(&cut.lost, cut)) / 2.0;
    with_cut("I", |cut, _| assert!(attained <= 20.0 * tail(cut) && attained > 10.0 * tail(cut), "{attained}"));

    let (q, rest) = (0.25f64, 6.0 / 7.0);
    let series = |is_cut: &dyn Fn(i32, i32) -> bool| -> f64 {
        iproduct!(0..60, 0..60).filter(|&(i, j)| is_cut(i, j)).map(|(i, j)| q.powi(i + j)).sum()
    };
    let (shared, apart) = (series(&|i, j| i.max(j) >= 4), series(&|i, j| i + j >= 3));
    let sums = [
        rest * rest * shared,
        rest * rest * shared,
        q * q * shared,
        2.0 * q * rest * 40f64.sqrt() * apart,
        2.0 * q * rest * apart,
    ];
    for (shape, sum) in SHAPES.into_iter().zip(sums) {
        with_cut(shape, |cut, _| assert!((1.0..1.01).contains(&(tail(cut) / sum)), "{shape}"));
    }
}

/// The coordinates fall into three classes, within which d and y are the same. So the draws of four sites can be counted.
#[test]
fn the_mean_of_the_site_matrix_is_the_form() {
    for shape in &SHAPES[..4] {
        with_cut(shape, |cut, calculus| {
            for (writing, n) in iproduct!(Writing::ALL, [7, 12, 40]) {
                let mut point = Sample::seeded(n, 1);
                point.d = (0..n).map(|k| fraction(k % 3, 2)).collect();
                point.y = (0..n).map(|k| integer([2, -1, 5][k % 3])).collect();
                let matrix = cut.kept.means(writing, calculus).unwrap().matrix();
                let (lower, total): (DMatrix<Poly>, f64) = (matrix.lower(), point.y.iter().map(to_float).sum());
                let (mut mean, mut size) = (0.0, 0.0);
                for sites in (0..matrix.drawn).map(|_| 0..3).multi_cartesian_product() {
                    let left = |k: usize| (n + 2 - sites[k]) as f64 / 3.0;
                    let chance = |k: usize| {
                        (left(k).floor() - sites[..k].iter().filter(|&&s| s == sites[k]).count() as f64)
                            / (n - k) as f64
                    };
                    let y = sites.iter().map(|&k| to_float(&point.y[k])).chain([total]).collect_vec();
                    let symbols = lower.iter().flat_map(Poly::variables).unique();
                    let values: std::collections::HashMap<_, _> = symbols
                        .map(|symbol| (symbol, to_float(&point.symbol(symbol, &cut.definitions, &sites))))
                        .collect();
                    for (i, j) in crate::prove::boxes::form::triangle(y.len()) {
                        let term = lower[(i, j)].at_floats(&|symbol| values[&symbol])
                            * y[i]
                            * y[j]
                            * if i == j { 1.0 } else { 2.0 };
                        let share = (0..sites.len()).map(chance).product::<f64>();
                        (mean, size) = (mean + share * term, size + (share * term).abs());
                    }
                }
                let scale = matrix.scale.at(&|_| integer(n)) * cut.multiple.at(n as i64).unwrap() * integer(TAIL_SCALE);
                let expected = to_float(&(point.value(&cut.kept, cut) * scale));
                assert!((mean - expected).abs() <= 1e-11 * size, "{shape} at n = {n}, {writing:?}");
            }
        });
    }
}
