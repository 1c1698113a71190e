//! Manifests, loads and namespaces, as far as they need no types.

mod loads;
mod manifests;
mod namespaces;

use catalyst_driver::{Analysis, AnalysisHost};

fn host(files: &[(&str, &str)]) -> AnalysisHost {
    let mut host = AnalysisHost::new();
    files.iter().for_each(|&(path, text)| host.set_file(path, text));
    host
}

/// A valid manifest with `main.ct` as its main file. Its dependencies start on line 5.
fn manifest(name: &str, dependencies: &[(&str, &str)]) -> String {
    let entries: String = dependencies
        .iter()
        .map(|(name, path)| format!("{name} = {{ path = '{path}' }}\n"))
        .collect();
    format!("name = '{name}'\nversion = '1'\nmain = 'main.ct'\n[dependencies]\n{entries}")
}

/// One line for each diagnostic of some roots.
fn report(analysis: &Analysis, roots: &[&str]) -> String {
    let line = |diagnostic: &catalyst_diagnostics::Diagnostic| {
        let place = &diagnostic.location;
        let start = place.start;
        format!(
            "{}:{}:{} {}: {}\n",
            place.file, start.line, start.column, diagnostic.code, diagnostic.message
        )
    };
    analysis.check(roots).unwrap().iter().map(line).collect()
}
