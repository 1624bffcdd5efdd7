//! The rates printed in Wright and Lee's Tables 1 and 2 (n = 100), each as 1 − ρ. They are the
//! authors' figures, quoted for comparison; no verdict depends on them.

pub const N: usize = 100;
pub const DELTAS: [&str; 5] = ["0.001", "0.003", "0.01", "0.03", "0.1"];

pub struct PrintedTable {
    pub number: usize,
    /// Whether ε = √(δ/10), rather than δ.
    pub eps_is_root: bool,
    pub ccd_observed: [f64; 5],
    pub ccd_spectral: [f64; 5],
    pub rcd_observed: [f64; 5],
    pub rcd_predicted: [f64; 5],
    pub rpcd_observed: [f64; 5],
    /// The columns that the paper marks as outside (1.14) or (3.31).
    pub starred: [bool; 5],
}

pub const TABLES: [PrintedTable; 2] = [
    PrintedTable {
        number: 1,
        eps_is_root: false,
        ccd_observed: [3.4122e-4, 3.3170e-4, 3.3527e-4, 6.1266e-4, 8.1036e-4],
        ccd_spectral: [5.9018e-6, 1.7170e-5, 6.0912e-5, 1.9453e-4, 7.5546e-4],
        rcd_observed: [2.6814e-3, 5.8265e-3, 2.1983e-2, 6.8824e-2, 1.4427e-1],
        rcd_predicted: [1.9940e-3, 5.9466e-3, 1.9419e-2, 5.5047e-2, 1.5364e-1],
        rpcd_observed: [2.7048e-3, 6.3637e-3, 2.1723e-2, 6.9230e-2, 2.0842e-1],
        starred: [false, false, false, true, true],
    },
    PrintedTable {
        number: 2,
        eps_is_root: true,
        ccd_observed: [2.2372e-4, 3.9800e-4, 3.3538e-4, 2.8511e-4, 7.9319e-4],
        ccd_spectral: [2.7954e-5, 5.0165e-5, 9.7958e-5, 2.3542e-4, 7.8096e-4],
        rcd_observed: [2.6143e-3, 8.6962e-3, 1.7869e-2, 5.8402e-2, 1.4545e-1],
        rcd_predicted: [1.9763e-3, 5.8634e-3, 1.9019e-2, 5.3824e-2, 1.5364e-1],
        rpcd_observed: [2.8377e-3, 7.1350e-3, 2.1157e-2, 6.6712e-2, 2.0501e-1],
        starred: [false, true, true, true, true],
    },
];
