#[test]
fn every_golden_case_passes() {
    xtask::golden::run(&xtask::golden::Arguments::default()).unwrap();
}
