use gratdiff_testkit::stdout_of;

use crate::gratdiff;

#[test]
fn completions_know_the_options() {
    assert!(stdout_of(gratdiff().args(["completions", "bash"])).contains("--log-level"));
}
