//! Limits on input, all set above real use. docs/limits.md lists them for users.

/// Bytes in a matrix file.
pub const MATRIX_FILE_BYTES: usize = 128 << 20;
/// Variables, sheets or members of a matrix file.
pub const FILE_VARIABLES: usize = 10_000;
/// Bytes in a claim file.
pub const CLAIM_FILE_BYTES: usize = 1 << 20;
/// Digits in one written number.
pub const DIGITS: usize = 5_000;
/// Size of a decimal exponent, as in `1e-300`.
pub const DECIMAL_EXPONENT: u32 = 1_000;
/// Size of the exponent in `X^k`.
pub const POWER: u32 = 10_000;
/// Total degree of a polynomial.
pub const DEGREE: u32 = 100_000;
/// The k of `O(eps^k)`.
pub const SERIES_ORDER: u32 = 16;
/// Brackets open at once.
pub const NESTING: usize = 100;
/// Depth of an expression once its definitions are expanded.
pub const EXPRESSION_DEPTH: usize = 500;
/// Operations in a claim once its definitions are expanded.
pub const EXPRESSION_SIZE: usize = 200_000;
/// Terms of one `sum`, `prod` or `for`.
pub const RANGE: i64 = 1_000_000;
/// Bits of an exact number.
pub const NUMBER_BITS: u64 = 1 << 22;
/// Dimension of one of the paper's families.
pub const FAMILY_N: usize = 2_000;
/// Dimension of a matrix from a file, and of the problem behind a claim or a rate.
pub const DENSE_N: usize = 500;
/// Epochs of `expect`, `simulate` and `Abar`.
pub const EPOCHS: usize = 100_000;
/// Runs of a simulation, and trials of a search.
pub const REPEATS: usize = 1_000_000;
/// Orders in a sample. Fewer give no usable standard error.
pub const FEWEST_SAMPLES: usize = 20;
/// Combinations of sizes and values in one run.
pub const POINTS: usize = 100_000;
/// Worker threads.
pub const THREADS: usize = 1_024;
/// Bits in the common denominator of a matrix, and in all its entries over that denominator: 1 GiB.
pub const DENOMINATOR_BITS: u64 = 100_000;
pub const MATRIX_BITS: u64 = 1 << 33;
/// Steps of an iteration, each counted as often as the rank of what it changes.
pub const STEP_TERMS: usize = 2_000;
/// Dimension of an enumeration, whatever the time limit.
pub const ENUMERATED_N: usize = 14;
/// Digits asked of a contraction factor.
pub const RATE_DIGITS: u32 = 50;
/// Degree of the polynomial behind a `limit`.
pub const LIMIT_DEGREE: usize = 120;
/// Degree of the polynomial of one number in a tie, and the product of the degrees of all its numbers.
pub const ROOT_DEGREE: usize = 36;
pub const TIE_DEGREE: u64 = 2_000;
/// Dimension of a claim about every matrix.
pub const EVERY_MATRIX_N: usize = 5;
/// Epochs in a table of quadruplets.
pub const QUADRUPLET_EPOCHS: usize = 300;
pub const SHARDS: usize = 1_000_000;
pub const SHARD_BYTES: usize = 1 << 30;
