//! Help and completions.

use crate::rig::Folder;

#[test]
fn help_gives_each_flag_with_its_range() {
    let help = Folder::new().succeed("render --help");
    for text in [
        "--pitch",
        "--stretch",
        "--mix",
        "--output-gain",
        "from -24 to 12 dB",
    ] {
        assert!(help.contains(text), "{text} is not in {help}");
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::new().succeed(&format!("completions {shell}"));
        assert!(script.contains("output-gain"), "{shell}");
    }
}
