use super::scale::Scale;
use super::style::PALETTE;
use super::*;

fn scatter(points: impl IntoIterator<Item = Point>, style: Style) -> Figure {
    Figure::new("alt", [Panel::new(Axis::numbers("x"), Axis::numbers("y"), [Mark::new(Shape::Dots, style, points)])])
}

fn tick_labels(values: [f64; 2], length: f64) -> Vec<String> {
    let axis = Axis::numbers("").including(values);
    Scale::new(&axis, &[], 0).ticks_across(length, 10.0).into_iter().flat_map(|tick| tick.lines).collect()
}

fn texts(svg: &str) -> Vec<&str> {
    svg.split("</text>").filter_map(|before| Some(before.rsplit_once('>')?.1)).filter(|text| !text.is_empty()).collect()
}

/// A cloud that is dense in the middle, made without random numbers.
fn cloud(count: u32) -> impl Iterator<Item = Point> {
    (1..=count).map(f64::from).map(|i| [(i * 0.7).sin(), (i * 1.3).cos()].map(|wave| wave * (i * 0.01).sin()))
}

#[test]
fn ticks_are_round_and_have_a_true_minus() {
    assert_eq!(tick_labels([-0.4, 0.6], 600.0), ["−0.4", "−0.2", "0.0", "0.2", "0.4", "0.6"]);
    assert_eq!(tick_labels([0.0, 3e-300], 300.0), ["0", "1×10⁻³⁰⁰", "2×10⁻³⁰⁰", "3×10⁻³⁰⁰"]);
    assert_eq!(tick_labels([1e9, 1e9 + 2.0], 300.0), ["1000000000", "1000000001", "1000000002"]);
}

#[test]
fn short_numbers_keep_four_digits() {
    let shown = [0.0, -0.05, 1.959_964, 99_999.7, 123_456.0, 2.5e-9, 1e300].map(short_number);
    assert_eq!(shown, ["0", "−0.05", "1.96", "100000", "123456", "2.5×10⁻⁹", "1×10³⁰⁰"]);
}

#[test]
fn any_range_gives_ticks_and_keeps_its_points_on_the_page() {
    let sizes = [0.0, 5e-324, 1e-300, 1.0, 1.0 + f64::EPSILON, 1e15, 1e15 + 4.0, 1e300, f64::MAX];
    let values = || sizes.into_iter().flat_map(|size| [size, -size]);
    for (a, b) in values().flat_map(|a| values().map(move |b| (a, b))) {
        assert!(!tick_labels([a, b], 250.0).is_empty(), "{a:e} to {b:e}");
        let svg = scatter([[a, b], [b, a]], Style::DATA).to_svg();
        let across = svg.split("cx=\"").skip(1).map(|rest| rest.split('"').next().unwrap().parse::<f64>().unwrap());
        assert_eq!(across.filter(|x| (1.0..4.0 * WIDE).contains(x)).count(), 2, "{a:e} to {b:e}");
    }
}

#[test]
fn a_panel_without_points_says_so_and_has_no_ticks() {
    assert_eq!(texts(&scatter([GAP], Style::DATA).to_svg())[..3], ["Nothing to draw", "y", "x"]);
}

#[test]
fn thinning_keeps_extremes_lone_points_and_labelled_points() {
    let (special, labelled) = ([[-9.0, 0.0], [9.0, 0.0], [0.0, -9.0], [0.0, 9.0], [5.0, 5.0]], [0.001, 0.002]);
    let dots = Mark::new(Shape::Dots, Style::DATA, cloud(100_000).chain(special).chain([labelled]));
    let label = Mark::labels(Style::DATA, [(labelled, "7".into())]);
    let figure = Figure::new("", [Panel::new(Axis::default(), Axis::default(), [dots, label])]);
    let kept = &figure.panels[0].marks[0].points;
    assert!(special.iter().chain([&labelled]).all(|point| kept.contains(point)));
    assert!(figure.thinning_note().unwrap().contains(&format!("{} of 100006", kept.len())));
    assert!(scatter(cloud(1000), Style::DATA).thinning_note().is_none());
}

#[test]
fn a_million_points_stay_under_300_kb() {
    for style in [Style::DATA, Style::series(2)] {
        assert!(scatter(cloud(1_000_000), style).to_html().len() < 300_000);
    }
}

#[test]
fn text_from_the_data_is_escaped() {
    let hostile = "<b a=\"1\">&\n\u{1}</svg>";
    let x = Axis::categories(hostile, vec![hostile.into()]);
    let label = Mark::labels(Style::DATA, [([0.0, 0.0], hostile.into())]);
    let mut legend = Legend::new(Some(hostile.into()));
    legend.add(hostile, [(Shape::Dots, Style::DATA)]);
    let figure = Figure::new(hostile, [Panel::new(x, Axis::numbers(hostile), [label]).titled(Some(hostile.into()))])
        .with_legend(legend);
    for (svg, roots) in [(figure.to_html().into_owned(), 2), (figure.to_svg(), 1)] {
        assert!(!svg.contains("<b") && !svg.contains("a=\"1") && !svg.contains('\u{1}') && !svg.contains(" id="));
        assert_eq!(svg.matches("</svg>").count(), roots);
        let markup = svg
            .split_once("<style>")
            .map_or(svg.clone(), |(head, rest)| format!("{head}{}", rest.split_once("</style>").unwrap().1));
        assert_eq!(markup.matches('&').count(), markup.matches(';').count());
    }
}

#[test]
fn categories_that_do_not_fit_run_down_the_page() {
    let names: Vec<String> = (1..=30).map(|index| format!("variety {index}")).collect();
    let figure = |names: &[String]| {
        Figure::new("", [Panel::new(Axis::categories("", names.to_vec()), Axis::numbers("").including([0.0, 1.0]), [])])
    };
    let height = |count: usize| layout::draw(&figure(&names[..count]), NARROW, None).height;
    assert!(height(3) < 300.0 && height(30) > 30.0 * text::LINE);
    assert!(names.iter().all(|name| texts(&figure(&names).to_svg()).contains(&name.as_str())));
}

#[test]
fn wrapped_text_fits_and_keeps_its_end() {
    for room in [0.0, 40.0, 90.0] {
        let lines = text::wrap("Supercalifragilistic 尿素肥料 treatment_number 3", 12.0, room, 3);
        assert!(lines.len() <= 3 && text::widest(&lines, 12.0) <= room.max(13.0));
        assert!(room == 0.0 || lines[2].ends_with('3'));
    }
}

#[test]
fn a_given_size_is_that_of_the_whole_figure() {
    let figure = Figure { width: Some(500.0), height: Some(250.0), ..scatter(cloud(5), Style::DATA) };
    assert!(figure.to_svg().contains("width=\"500\" height=\"250\""));
}

#[test]
fn a_narrow_figure_has_one_variant() {
    let html = |width: f64| Figure { width: Some(width), ..scatter(cloud(5), Style::DATA) }.to_html().into_owned();
    assert!(html(NARROW).matches("<svg").count() == 1 && html(NARROW).starts_with("<svg class=\"plot\""));
    assert!(html(NARROW + 1.0).split_once("plot-narrow").unwrap().1.contains("width=\"340\""));
}

#[test]
fn a_group_states_its_style_once_and_an_empty_one_is_not_written() {
    let mut canvas = canvas::Canvas::new(10.0);
    canvas.lines(Style::REFERENCE, [[[0.0, 0.0], [1.0, 2.0]], [[0.25, 0.0], [3.0, 0.0]]]);
    canvas.symbols(Style::DATA, 3.0, 0.5, []);
    let group = "><g stroke-dasharray=\"24 16\" fill=\"none\" stroke=\"#5B6069\" stroke-width=\"4\">\
                 <polyline points=\"0,0 4,8\"/><polyline points=\"1,0 12,0\"/></g></svg>";
    assert!(canvas.into_inline_svg("plot", "").ends_with(group));
}

#[test]
fn the_style_sheet_knows_every_colour() {
    let css = include_str!("../../templates/figures.css");
    for rgb in [Colour::Ink, Colour::Muted, Colour::Rule, Colour::Paper].map(Colour::rgb).iter().chain(&PALETTE) {
        assert!(["fill", "stroke"].iter().all(|paint| css.contains(&format!("[{paint}=\"#{rgb:06X}\"]"))));
    }
}

#[test]
fn a_swarm_hides_no_point_where_there_is_room() {
    let values = (0..120).map(|i| [0.0, f64::from(i % 17) + f64::from(i % 3) / 10.0]);
    let swarm = Mark::new(Shape::Swarm { half: 0.3 }, Style::DATA, values);
    let svg = Figure::new("", [Panel::new(Axis::categories("", vec!["a".into()]), Axis::default(), [swarm])]).to_svg();
    let circle = |rest: &str| [0, 2, 4].map(|part| rest.split('"').nth(part).unwrap().parse::<f64>().unwrap());
    let circles: Vec<[f64; 3]> = svg.split("<circle cx=\"").skip(1).map(circle).collect();
    assert_eq!(circles.len(), 120);
    for (index, a) in circles.iter().enumerate() {
        assert!(circles[..index].iter().all(|b| (a[0] - b[0]).hypot(a[1] - b[1]) >= a[2] + b[2]));
    }
}

#[test]
fn a_logarithmic_axis_has_round_ticks() {
    let labels = |low: f64, high: f64| -> Vec<String> {
        let mut axis = Axis::numbers("").including([low, high]);
        axis.view.transform = Transform::Log;
        Scale::new(&axis, &[], 0).ticks_across(600.0, 10.0).into_iter().flat_map(|tick| tick.lines).collect()
    };
    assert_eq!(labels(0.1, 10.0), ["0.1", "0.2", "0.5", "1", "2", "5", "10"]);
    assert_eq!(labels(1e3, 1e9), ["10³", "10⁴", "10⁵", "10⁶", "10⁷", "10⁸", "10⁹"]);
}
