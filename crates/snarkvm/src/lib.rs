//! An in-memory ledger that runs Aleo programs on snarkVM.
