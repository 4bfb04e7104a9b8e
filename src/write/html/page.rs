//! Whole pages, from Tera templates. The fields of [`Page`] are the variables that a template may use.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use serde::Serialize;
use tera::{Context, ErrorKind, Tera, Value};

use crate::document::Front;
use crate::fault::{Fault, Result, Source};
use crate::files::{Files, Input, paths};

const TEMPLATES: [(&str, &str); 4] = [
    ("layout.html", include_str!("../../../templates/layout.html")),
    ("page.html", include_str!("../../../templates/page.html")),
    ("search.html", include_str!("../../../templates/search.html")),
    ("index.html", include_str!("../../../templates/index.html")),
];

const STYLES: [(&str, &str); 4] = [
    ("style.css", include_str!("../../../templates/style.css")),
    ("tables.css", include_str!("../../../templates/tables.css")),
    ("figures.css", include_str!("../../../templates/figures.css")),
    ("extra.css", ""),
];

#[derive(Debug, Clone, Default, Serialize)]
pub struct Link {
    pub title: String,
    pub subtitle: Option<String>,
    pub href: String,
    /// That of its chapter.
    pub number: Option<usize>,
    pub part: Option<String>,
    /// The link before it in its list is in another part.
    pub opens_part: bool,
    pub is_current: bool,
}

#[derive(Serialize)]
pub struct Search {
    /// The address of the index, which does the searching, so that no other page needs a script.
    pub href: String,
    /// Only on the index.
    #[serde(skip)]
    pub passages: Option<Vec<Passage>>,
}

#[derive(Serialize)]
pub struct Passage {
    pub page: String,
    pub heading: String,
    pub href: String,
    pub text: String,
}

#[derive(Debug, Clone, Serialize)]
pub struct Section {
    pub id: String,
    pub number: Option<String>,
    /// 1 for a section, 2 for a subsection.
    pub depth: usize,
    pub html: String,
}

#[derive(Debug, Clone, Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Checksum {
    pub name: String,
    pub sha256: String,
}

#[derive(Serialize)]
pub struct Page<'a> {
    #[serde(flatten)]
    pub front: &'a Front,
    #[serde(skip)]
    pub content: &'a str,
    #[serde(skip)]
    pub summary: &'a str,
    pub contents: &'a [Section],
    pub inputs: &'a [Checksum],
    #[serde(flatten)]
    pub navigation: &'a Navigation,
}

/// The other pages that a page leads to.
#[derive(Default, Serialize)]
pub struct Navigation {
    /// The index, unless this is it or there is none.
    pub course: Option<Link>,
    pub previous: Option<Link>,
    pub next: Option<Link>,
    /// Only on the index.
    pub pages: Option<Vec<Link>>,
    /// On any other page of a course.
    pub chapters: Vec<Link>,
    /// Its place among the chapters, and their number.
    pub position: Option<[usize; 2]>,
    pub search: Option<Search>,
}

static BUILT_IN: LazyLock<tera::TeraResult<Tera>> = LazyLock::new(|| loaded(TEMPLATES.into_iter()));

fn loaded<'a>(templates: impl Iterator<Item = (&'a str, &'a str)>) -> tera::TeraResult<Tera> {
    let mut tera = Tera::new();
    tera.add_raw_templates(templates).map(|()| tera)
}

pub struct Templates {
    /// None if the built-in ones will do.
    tera: Option<Tera>,
    style: Value,
    /// The files that replace or add to the built-in ones.
    pub inputs: Vec<Arc<Input>>,
    sources: Vec<(String, Arc<Source>)>,
}

impl Templates {
    pub fn new(folder: Option<&Path>, files: &Files) -> Result<Self> {
        let inputs = folder.map_or(Ok(Vec::new()), |folder| read_folder(folder, files))?;
        let source = |input: &Arc<Input>| {
            Ok((input.path.file_name().unwrap_or_default().to_string_lossy().into(), input.source()?))
        };
        let sources: Vec<(String, Arc<Source>)> = inputs.iter().map(source).collect::<Result<_>>()?;
        let own = |name: &str| sources.iter().find(|source| source.0 == name).map(|source| source.1.text.as_str());
        let style: String = STYLES.iter().map(|(name, text)| own(name).unwrap_or(text)).collect();
        let built_in = TEMPLATES.into_iter().filter(|template| own(template.0).is_none());
        let added =
            sources.iter().filter(|source| source.0.ends_with(".html")).map(|source| (&*source.0, &*source.1.text));
        let tera = added.clone().next().map(|_| loaded(built_in.chain(added))).transpose();
        let templates = Self { tera: None, style: Value::safe_string(&style), inputs, sources };
        Ok(Self { tera: tera.map_err(|error| templates.fault(&error))?, ..templates })
    }

    /// Makes the templates and the fonts that most pages have.
    pub fn warm_up() {
        LazyLock::force(&BUILT_IN);
        super::fonts::faces(false, true, true);
    }

    pub fn render(&self, page: &Page) -> Result<Vec<u8>> {
        let mut context = Context::from_serialize(page).map_err(|error| self.fault(&error))?;
        context.insert_value("content", Value::safe_string(page.content));
        context.insert_value("abstract", Value::safe_string(page.summary));
        let passages = page.navigation.search.as_ref().and_then(|search| search.passages.as_ref());
        let passages = passages.and_then(|passages| serde_json::to_string(passages).ok()).unwrap_or_default();
        // No text may end the script that holds it.
        context.insert_value("passages", Value::safe_string(&passages.replace('<', "\\u003c")));
        context.insert_value("style", self.style.clone());
        let surroundings = serde_json::to_string(page).unwrap_or_default();
        let fonts = super::fonts::faces_for([page.content, page.summary, &surroundings]);
        context.insert_value("fonts", fonts.clone());
        context.insert("version", env!("CARGO_PKG_VERSION"));
        let lengths = [fonts, &self.style].map(|text| text.as_str().map_or(0, str::len));
        let mut html = Vec::with_capacity(lengths[0] + lengths[1] + page.content.len() + 2 * surroundings.len());
        let name = if page.navigation.pages.is_some() { "index.html" } else { "page.html" };
        let tera = self.tera.as_ref().map_or_else(|| BUILT_IN.as_ref(), Ok).map_err(|error| self.fault(error))?;
        tera.render_to(name, &context, &mut html).map(|()| html).map_err(|error| self.fault(&error))
    }

    /// The text between the tags of the course's own templates. None if it has no such templates.
    pub fn own_literals(&self) -> Option<Vec<&str>> {
        let own: Vec<_> = self.sources.iter().filter(|source| source.0.ends_with(".html")).collect();
        let pieces = own.iter().flat_map(|source| source.1.text.split("{{")).flat_map(|piece| piece.split("{%"));
        let literals = pieces.filter_map(|piece| piece.rsplit("}}").next()?.rsplit("%}").next()).map(str::trim);
        (!own.is_empty()).then(|| literals.filter(|literal| !literal.is_empty()).collect())
    }

    fn fault(&self, error: &tera::Error) -> Fault {
        let (ErrorKind::SyntaxError(report) | ErrorKind::RenderingError(report)) = error.kind() else {
            return Fault::new(format!(
                "in a template: {}",
                error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
            ));
        };
        let source = self.sources.iter().find(|source| source.0 == report.filename());
        let fault = Fault::new(format!("in the template `{}`: {}", report.filename(), report.message()));
        source.into_iter().fold(fault, |fault, source| fault.placed(source.1.place(report.span().range.clone())))
    }
}

fn read_folder(folder: &Path, files: &Files) -> Result<Vec<Arc<Input>>> {
    if files.is_confined() {
        return Err(Fault::new("with `--safe`, a course may not have its own templates")
            .hint("a template can put any script in a page"));
    }
    let entries = std::fs::read_dir(paths::or_here(folder));
    let entries =
        entries.map_err(|error| Fault::new(format!("cannot read the folder `{}`: {error}", paths::display(folder))))?;
    let mut names: Vec<_> = entries.flatten().map(|entry| folder.join(entry.file_name())).collect();
    names.retain(|path| paths::has_extension(path, &["html", "css"]) && !paths::is_hidden(path));
    names.sort();
    let is_stray = |path: &&std::path::PathBuf| {
        paths::has_extension(path, &["css"]) && !STYLES.iter().any(|style| path.ends_with(style.0))
    };
    if let Some(stray) = names.iter().find(is_stray) {
        return Err(Fault::new(format!("no page would use `{}`", paths::display(stray)))
            .hint("to add rules, name it `extra.css`"));
    }
    names.iter().map(|path| files.read(path)).collect()
}
