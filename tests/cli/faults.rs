//! How a bad report or a wrong call is refused.

use crate::harness::*;

#[test]
fn one_run_reports_every_fault_at_its_place() {
    let narrative = "Text {{ m.r_sqared }} and @fti.\n\n```{anova}\nid: fit\ntpye: 2\n```\n\n```{meens}\n```\n\n\
        > [!NOTE]\n> ```{means}\n> of: gg\n> model: m\n> ```\n\nÉté $\\alhpa$ and ![a](no.png)\n";
    let folder = Folder::report(narrative).with("r.yaml", format!("{SPEC}  other:\n    formula: y ~ g + xx\n"));
    let expected = [
        ("r.md:1:11", "did you mean `r_squared`?"),
        ("r.md:1:27", "did you mean `fit`?"),
        ("r.md:5:1", "did you mean `type`?"),
        ("r.md:8:1", "did you mean `means`?"),
        ("r.md:13:7", "`gg`"),
        ("r.md:17:6", "\\alhpa"),
        ("r.md:17:18", "no.png"),
        ("r.yaml:5:22", "`xx`"),
    ];
    folder.assert_faults("build", &expected);
    assert!(!folder.has("_site"));
}

#[test]
fn a_person_sees_the_line_a_mark_and_a_hint() {
    let run = Folder::report("Fine.\n\nOf {{ m.sigmma }}.\n").run("build").exits(1);
    assert_has(
        &run.stderr,
        &["error: ", "r.md:3:9\n3 | Of {{ m.sigmma }}.\n  |         ^^^^^^\n", "hint: did you mean `sigma`?"],
    );
    assert_eq!(run.stdout, "");
}

#[test]
fn lines_count_from_the_top_of_the_file() {
    let narrative = "---\ntitle: T\nauthr: Me\n---\n\n- item\n  ```{anova}\n  caption: >\n    one\n    two $\\nope$\n  type: 9\n  ```\n";
    Folder::report(narrative)
        .assert_faults("build", &[("r.md:3:1", "`author`"), ("r.md:10:10", "\\nope"), ("r.md:11:9", "1, 2 or 3")]);
}

#[test]
fn one_broken_model_or_data_set_gives_one_error() {
    let narrative = block("anova", &["id: fit"])
        + &block("means", &["id: means", "of: g"])
        + &block("plot", &["type: intervals", "block: means"])
        + &block("claim", &["that: fit.g.p < 0.05", "text: It matters"])
        + "{{ fit.g | report }} {{ m.n }} @fit";
    let with_spec = |spec: String| Folder::report(&narrative).with("r.yaml", spec);
    with_spec(SPEC.replace("~ g", "~ h")).assert_faults("build", &[("r.yaml:3:20", "`h`")]);
    with_spec(SPEC.replace("d.csv", "dd.csv")).assert_faults("build", &[("r.yaml:1:11", "did you mean `d.csv`?")]);
    with_spec(SPEC.replace("formula", "formla")).assert_faults("build", &[("r.yaml:3:7", "`formula`")]);
    with_spec(SPEC.replace("  m:", "\tm:")).assert_faults("build", &[("r.yaml:3", "tab")]);
}

#[test]
fn a_fault_in_data_names_its_cell() {
    let folder = Folder::report(&block("anova", &[])).with("d.csv", DATA.replace("b,7,5", "b,7,<0.05"));
    folder.assert_faults("build", &[("d.csv:6:5", "<0.05")]);
    let inline = "---\ndata:\n  d:\n    csv: |\n      y\n      1\n      2\n      oops\n      4\n      5\n---\n"
        .to_string()
        + &block("t-test", &["response: y"]);
    Folder::new().with("r.md", inline).assert_faults("build", &[("r.md:8", "oops")]);
}

#[test]
fn each_slip_in_a_narrative_has_its_own_message() {
    let cases = [
        ("---\ntitle: T\n", "r.md:1:1", "not closed"),
        ("---\ndata: {d: d.csv}\n---\n", "r.md:2:8", "set twice"),
        ("---\nnarrative: x.md\n---\n", "r.md:2:1", "belongs in a spec file"),
        ("---\npages: [a]\n---\n", "r.md:2:1", "estimable.yaml"),
        ("a {{ m.n\n\nb", "r.md:1:3", "not closed"),
        ("$$\nx\n\ny", "r.md:1:1", "not closed"),
        ("$\\eqref{a}$", "r.md:1:2", "`@id`"),
        ("{{ m.coef }}", "r.md:1:1", "whole row or table"),
        ("{{ m.n | nmu }}", "r.md:1:1", "`num`"),
        ("{{ m.n | p }}", "r.md:1:1", "not a p-value"),
        ("{{ m.coef[“g[b]”].p }}", "r.md:1:11", "straight quotes"),
        ("> [!NOET]\n> x", "r.md:1:3", "`NOTE`"),
        ("[a](#nowhere)", "r.md:1:6", "`nowhere`"),
        ("## A {#a}\n\n```{anova}\nid: a\n```", "r.md", "used twice"),
        ("```{anova}\nid: a\nhide: true\n```\n@a", "r.md:5:1", "hidden"),
        ("```{anova}\ncaption: Peas: growth\n```", "r.md:2", "quote"),
        ("```{anova}\ntype: 1\ntype: 2\n```", "r.md:3:1", "`type`"),
        ("```{anova}\nmodel: mm\n```", "r.md:2:8", "`m`"),
    ];
    for (narrative, place, words) in cases {
        Folder::report(narrative).assert_faults("build", &[(place, words)]);
    }
}

#[test]
fn a_spec_needs_its_narrative() {
    Folder::new().with("r.yaml", "title: T\n").assert_faults("build r.yaml", &[("", "no file `r.md`")]);
    let folder = Folder::new().with("r.yaml", "narrative: txet.md\n").with("text.md", "");
    folder.assert_faults("build r.yaml", &[("r.yaml:1:12", "did you mean `text.md`?")]);
}

#[test]
fn a_wrong_call_exits_with_2() {
    let folder = Folder::report("---\nparams: {cutoff: 1}\n---\n").with("empty/notes.txt", "");
    let calls = [
        ("", "Usage"),
        ("biuld", "build"),
        ("build --jsno", "--json"),
        ("build rr.md", "did you mean `r.md`?"),
        ("build d.csv", "estimable new"),
        ("build empty", "no report"),
        ("build --set cutoff", "NAME=VALUE"),
        ("build --set cutof=2", "did you mean `cutoff`?"),
        ("build --set cutoff=high", "number"),
        ("build --set solutions=no", "`true` or `false`"),
        ("check --message-format xml", "github"),
        ("serve nowhere", "nowhere"),
    ];
    for (arguments, words) in calls {
        folder.run(arguments).exits(2).says(words);
    }
    assert!(!folder.has("_site"));
    folder.run("--help").succeeds();
}

#[test]
fn two_reports_may_not_become_one_page() {
    Folder::new()
        .with("a/r.md", "A")
        .with("b/r.md", "B")
        .run("build a/r.md b/r.md")
        .exits(2)
        .says("would both be `r.html`");
}

#[test]
fn a_failed_build_leaves_the_earlier_output() {
    let folder = Folder::report(&block("anova", &["id: fit"]));
    folder.run("build --json --export").succeeds();
    let earlier = folder.files("_site");
    folder.write("r.md", block("summary", &[]) + "{{ nothing }}");
    folder.run("build --json --export").exits(1);
    assert!(folder.files("_site") == earlier);
}

#[test]
fn a_failed_write_leaves_the_earlier_page_and_no_litter() {
    let folder = Folder::report(&block("anova", &[])).with("_site/r.html", "earlier").with("_site/r", "not a folder");
    folder.assert_faults("build r.md --export", &[("", "cannot write")]);
    assert_eq!(folder.read("_site/r.html"), "earlier");
    assert_eq!(files_in(&folder.path("_site")), ["r", "r.html"]);
}

#[test]
fn a_build_never_overwrites_an_input() {
    let folder = Folder::report(&block("anova", &["id: fit"]))
        .with("r/fit.csv", DATA)
        .with("r.yaml", SPEC.replace("d.csv", "r/fit.csv"));
    folder.assert_faults("build r.md -o . --export", &[("", "is an input")]);
    assert_eq!(folder.read("r/fit.csv"), DATA);
    assert!(!folder.has("r.html"));

    let folder = Folder::report("{{ m.n }}").with("r.json", DATA).with("r.yaml", SPEC.replace("d.csv", "r.json"));
    folder.assert_faults("build r.md -o sub/.. --json", &[("", "is an input")]);
    assert_eq!(folder.read("r.json"), DATA);
}

fn saved_on_windows(text: &str) -> [Vec<u8>; 5] {
    let text = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into_bytes(),
        // Windows-1252 agrees with Unicode on the letters used here.
        text.chars().map(|sign| u8::try_from(sign).unwrap()).collect(),
        text.into_bytes(),
    ]
}

#[test]
fn files_saved_on_windows_give_the_same_page() {
    let narrative = "---\ntitle: Größe\n---\n\n> [!NOTE]\n> Été, {{ m.n }}\n\n$$\nx\n$$\n\n".to_string()
        + &block("anova", &["caption: Maß"]);
    let plain = Folder::report(&narrative).body();
    for form in 0..5 {
        let files = [("r.md", &*narrative), ("r.yaml", SPEC), ("d.csv", DATA)];
        let folder =
            files.iter().fold(Folder::new(), |folder, (name, text)| folder.with(name, &saved_on_windows(text)[form]));
        assert_eq!(folder.body(), plain, "form {form}");
    }
}

#[test]
fn files_saved_on_windows_give_the_same_places() {
    for narrative in saved_on_windows("---\ntitle: T\n---\n\nÉté {{ nope }}\n") {
        Folder::report("").with("r.md", narrative).assert_faults("build", &[("r.md:5:8", "`nope`")]);
    }
}

#[test]
fn names_that_an_expression_cannot_tell_apart_are_refused() {
    let with_id = |id: &str| block("summary", &[&format!("id: {id}")]);
    for name in ["a-b", "a_b"] {
        let sentence = format!("{{{{ {name}.n }}}}\n\n");
        Folder::report(&(sentence + &with_id("a-b") + &with_id("a_b")))
            .assert_faults("build r.md", &[("r.md:1:4", "cannot tell `a-b` from `a_b`")]);
    }
}
