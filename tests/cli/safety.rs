//! What data and reports from strangers cannot do.

use crate::harness::*;

const HOSTILE: [&str; 3] =
    ["</svg><script>alert(1)</script>", "\"><img src=x onerror=alert(1)>", "{{ 6 * 7 }} **b** $x$ @r [l](u) &amp;"];

/// The factor's levels are hostile, and so are the name and the label of the covariate.
fn hostile_report() -> Folder {
    let quoted = HOSTILE.map(|level| format!("\"{}\",", level.replace('"', "\"\"")));
    let data = DATA
        .replace("a,", &quoted[0])
        .replace("\nb,", &format!("\n{}", quoted[1]))
        .replace("\nc,", &format!("\n{}", quoted[2]));
    let spec = "data:\n  d:\n    file: d.csv\n    labels: {y: <script>y, g: <script>g}\nmodels:\n  m: {formula: 'y ~ g + `<img x>`'}\n";
    let blocks = [
        block("data", &["id: rows"]),
        block("model", &["show: [coefficients, anova, estimable]"]),
        block("means", &["id: means", "of: g"]),
        block("contrasts", &["of: g"]),
        block("matrix", &["show: xtx"]),
        block("plot", &["type: box", "x: g", "y: y"]),
        block("plot", &["type: fit", "x: <img x>", "by: g"]),
        block("plot", &["type: intervals", "block: means"]),
        block("describe", &["by: g", "caption: '{{ rows[0].g }}'"]),
    ];
    let narrative =
        "{{ rows[6].g }}\n\n{{ rows[0].g | safe }} ![{{ rows[3].g }}](dot.svg)\n\n## {{ rows[0].g }}\n\n## Next\n\n"
            .to_string()
            + &blocks.concat();
    Folder::report(&narrative)
        .with("r.yaml", spec)
        .with("dot.svg", "<svg/>")
        .with("d.csv", data.replacen("g,x,y", "g,<img x>,y", 1))
}

#[test]
fn text_from_data_stays_text_in_every_output() {
    let folder = hostile_report();
    folder.run("build r.md --json --export").succeeds();
    for (name, content) in
        folder.files("_site").iter().filter(|file| !file.0.ends_with(".csv") && !file.0.ends_with(".json"))
    {
        assert!(
            !["<script", "<img x", "<img src=x", "<strong>b"].iter().any(|markup| content.contains(markup)),
            "markup in {name}"
        );
    }
    let page = folder.read("_site/r.html");
    assert!(text(body(&page)).starts_with(HOSTILE[2]));
    assert_has(&text(body(&page)), &HOSTILE);
    let rows = &folder.json("_site/r.json")["blocks"][0]["tables"]["data"];
    assert_eq!([0, 3, 6].map(|row| rows[row]["g"].as_str().unwrap()), HOSTILE);
}

#[test]
fn a_title_or_parameter_stays_text() {
    let front = "---\ntitle: </title><script>t\nsubtitle: <script>s\nauthor: <script>a\ndate: <script>d\nlang: '\"><script>l'\nparams: {p: x}\n---\n";
    let folder = Folder::report(&format!("{front}{{{{ params.p }}}}")).with("s.md", "Next");
    folder.run("build --safe --set p=<script>").succeeds();
    folder.files("_site").values().for_each(|page| assert_lacks(page, &["<script"]));
}

#[test]
fn data_cannot_steer_the_terminal_or_a_workflow() {
    let folder = Folder::report("{{ m.n }}").with("d.csv", DATA.replace("b,7,5", "b,7,\"\x1b[2J\n::error::forged\""));
    let run = Run::of(folder.command("build").env("CLICOLOR_FORCE", "1")).exits(1);
    assert_lacks(&run.stderr, &["\x1b[2J", "\n::"]);
    assert_lacks(&folder.run("build --message-format github").exits(1).stderr, &["\n::error::forged"]);
}

#[test]
fn a_report_cannot_read_the_environment_the_clock_or_templates() {
    for expression in ["get_env(name=\"PATH\")", "now()", "__tera_context", "1 %}{% include \"page.html\""] {
        assert_eq!(Folder::report(&format!("{{{{ {expression} }}}}")).faults("build").len(), 1, "{expression}");
    }
}

#[test]
fn a_remote_image_is_not_loaded() {
    let folder = Folder::report("![A plot](https://example.org/plot.png)");
    folder.run("build").succeeds().says("warning[remote-image]");
    assert_lacks(body(&folder.read("_site/r.html")), &["<img"]);
}

#[test]
fn safe_shows_raw_html_as_text() {
    let folder = Folder::report("<script>alert(1)</script>\n\nA <b onclick=\"x()\">b</b>\n\n## H {#h onclick=x()}\n\n");
    assert_has(&folder.body(), &["<script>alert(1)</script>", "<b onclick="]);
    folder.write(
        "r.md",
        folder.read("r.md") + &block("anova", &["caption: <script>c</script>"]) + "```\"><script>\nx\n```\n",
    );
    folder.run("build --safe").succeeds();
    let page = folder.read("_site/r.html");
    assert_has(&page, &["<p>&lt;script&gt;alert(1)", "<h2 id=\"h\">"]);
    assert_lacks(&page, &["<script", "<b onclick"]);
}

#[test]
fn maths_cannot_carry_markup() {
    let folder = Folder::report(
        r"$\operatorname{<script>}$ $\operatorname{<img/src=x>}$ $\operatorname{<mi/onclick=x>}$ $\text{<script>}$",
    );
    folder.run("build --safe").succeeds();
    assert_lacks(&folder.read("_site/r.html"), &["<script", "<img", "<mi/on"]);
}

#[test]
fn safe_drops_links_that_run_script() {
    let addresses = [
        "javascript:alert(1)",
        "JaVaScRiPt:x",
        "java&#9;script:x",
        "&#32;javascript:x",
        "vbscript:x",
        "data:text/html,x",
    ];
    let links: String = addresses.iter().map(|address| format!("[a]({address}) ![b]({address}) ")).collect();
    let folder =
        Folder::report(&format!("{links} <javascript:x> [c][r] [kept](https://example.org/)\n\n[r]: javascript:x\n"));
    folder.run("build --safe").succeeds();
    let page = folder.read("_site/r.html");
    assert_eq!(body(&page).matches("href=").count(), 1, "{}", body(&page));
    assert_has(body(&page), &["href=\"https://example.org/\""]);
    assert_lacks(body(&page), &["src="]);
}

#[test]
fn a_character_reference_cannot_repeat_a_formula_or_link() {
    let folder = Folder::report("$x$ [s](s.md) &#xE000;0&#xE001; &#57344;0&#57345; &#1;0&#2;").with("s.md", "");
    let body = folder.body();
    assert_eq!((body.matches("<math").count(), body.matches("s.html").count()), (1, 1));
}

/// A folder `in` to build, beside files that it must not read.
fn beside_secrets() -> Folder {
    Folder::new()
        .with("secret.csv", DATA)
        .with("secret.svg", "<svg/>")
        .with("secret.md", "Secret")
        .with("unit.csv", "1,0\n0,1\n")
}

#[test]
fn safe_refuses_files_outside_the_folder() {
    let folder = beside_secrets();
    let absolute = format!("data: {{d: '{}'}}", folder.path("secret.csv").display());
    let cases = [
        ("data: {d: ../secret.csv}", ""),
        (&absolute, ""),
        ("data: {d: {csv: \"y\\n1\\n3\"}}\nmodels: {m: {formula: y ~ 1, covariance: ../unit.csv}}", ""),
        ("narrative: ../secret.md", ""),
        ("title: T", "![](../secret.svg)"),
        ("title: T", "[a](%2E%2E/secret.csv)"),
        ("title: T", "[a](../secret.md)"),
    ];
    for (spec, narrative) in cases {
        folder.write("in/r.yaml", spec);
        folder.write("in/r.md", narrative);
        folder.run("check in/r.yaml").succeeds();
        folder.assert_faults("build in/r.yaml --safe", &[("", "outside the folder")]);
    }
    assert!(!folder.has("_site"));
}

#[test]
fn safe_reads_no_course_above_the_folder_and_no_templates() {
    let folder = Folder::new().with("estimable.yaml", "params: {key: secret}").with("in/r.md", "{{ params.key }}");
    folder.run("check in").succeeds();
    assert_lacks(&folder.run("check in --safe").exits(1).stderr, &["secret"]);
    let folder =
        Folder::new().with("estimable.yaml", "title: T").with("templates/page.html", "<script>").with("r.md", "");
    folder.assert_faults("build --safe", &[("", "templates")]);
}

#[cfg(unix)]
#[test]
fn safe_follows_no_symbolic_link_out_of_the_folder() {
    let cases = [
        ("d.csv", "../secret.csv", "---\ndata: {d: d.csv}\n---\n"),
        ("up", "..", "![](up/secret.svg)"),
        ("other.md", "../secret.md", ""),
        ("r.yaml", "../secret.md", ""),
        ("estimable.yaml", "../secret.md", ""),
        ("r.lock.json", "../secret.md", ""),
    ];
    for (link, target, narrative) in cases {
        let folder = beside_secrets().with("in/r.md", narrative);
        std::os::unix::fs::symlink(target, folder.path("in").join(link)).unwrap();
        folder.assert_faults("check in --safe", &[("", "outside the folder")]);
    }
}

#[cfg(unix)]
#[test]
fn safe_writes_through_no_symbolic_link() {
    let folder = Folder::new().with("in/sub/r.md", "Text").with("in/_site/kept", "").with("elsewhere/kept", "");
    std::os::unix::fs::symlink("../../elsewhere", folder.path("in/_site/sub")).unwrap();
    folder.assert_faults("build in -o in/_site --safe", &[("", "leads out")]);
    assert_eq!(files_in(&folder.path("elsewhere")), ["kept"]);
}

#[cfg(unix)]
#[test]
fn safe_does_not_build_into_a_link_that_came_with_the_report() {
    let folder = Folder::new().with("in/r.md", "Text").with("elsewhere/r.html", "mine");
    std::os::unix::fs::symlink("../elsewhere", folder.path("in/_site")).unwrap();
    Run::of(folder.command("build --safe").current_dir(folder.path("in"))).exits(1).says("leads out");
    assert_eq!(folder.read("elsewhere/r.html"), "mine");
}

#[test]
fn the_limits_refuse() {
    let model = |formula: String| block("model", &["name: big", &format!("formula: {formula}")]);
    let numbers = (1..=200).map(|number| number.to_string()).collect::<Vec<_>>().join(", ");
    let aliases: String =
        (1..12).map(|n| format!("a{n}: &a{n} [{}]\n", vec![format!("*a{}", n - 1); 9].join(", "))).collect();
    let columns = (1..=30).map(|power| format!("I(x + {power})")).collect::<Vec<_>>().join(" * ");
    let many = |formula: &str| {
        format!("---\ndata: {{many: many.csv}}\nmodels: {{big: {{data: many, formula: {formula}}}}}\n---\n")
    };
    let cases = [
        (">".repeat(5000) + " deep", "100 deep"),
        (format!("${}x{}$", "{".repeat(500), "}".repeat(500)), "50 deep"),
        (format!("{{{{ {}1 }}}}", "1 + ".repeat(1000)), "2000 characters"),
        ("{{ range(end=1000000000) | length }}".into(), "`range`"),
        (format!("{{{{ 'aa'{} }}}}", " | split(pat='') | join(sep='aaaaaaaaa')".repeat(12)), "`split`"),
        (format!("{{{{ [{0}] | join(sep=[{0}] | join(sep='{1}')) }}}}", "1,".repeat(200), "a".repeat(100)), "too long"),
        (format!("{{{{ {}'a'{} }}}}", "[".repeat(30), "] | str".repeat(30)), "12 deep"),
        (format!("---\ntitle: {}{}\n---\n", "[".repeat(5000), "]".repeat(5000)), "64"),
        (format!("---\na0: &a0 [x]\n{aliases}---\n"), "alias"),
        (model(format!("y ~ {}x{}", "I(".repeat(200), ")".repeat(200))), "100"),
        (model(format!("y ~ {columns}")), "2000"),
        (many("y ~ a * b"), "5000"),
        (many("y ~ a") + &block("contrasts", &["model: big", "of: a"]), "200"),
        (
            many("y ~ u + v") + &block("predict", &["model: big", &format!("at: {{u: [{numbers}], v: [{numbers}]}}")]),
            "10000",
        ),
    ];
    let rows: String = (0..500)
        .map(|row| format!("a{},b{},{row},{},{}\n", row % 250, row % 249, row * row % 97, row * row % 31))
        .collect();
    for (narrative, words) in cases {
        let folder = Folder::report(&narrative)
            .with("r.yaml", "data: {d: d.csv}")
            .with("many.csv", format!("a,b,u,v,y\n{rows}"));
        folder.assert_faults("build", &[("r.md", words)]);
    }
    let sheet = std::fs::read(project().join("tests/fixtures/far-cell.xlsx")).unwrap();
    Folder::report("")
        .with("far.xlsx", sheet)
        .with("r.yaml", "data: {d: far.xlsx}")
        .assert_faults("build", &[("r.yaml", "million cells")]);
}

#[test]
fn a_file_too_large_to_embed_is_refused() {
    let folder = Folder::report("![](big.png)");
    std::fs::File::create(folder.path("big.png")).unwrap().set_len(33 << 20).unwrap();
    folder.assert_faults("build", &[("r.md:1", "too large")]);
}
