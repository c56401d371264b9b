//! A report in one HTML file.

use crate::draw::{self, Medium};
use crate::figure::Figure;
use crate::text::escaped;

/// Whatever the page holds, a browser fetches nothing for it.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// How a column of a table is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Align {
    /// For words.
    Left,
    /// For numbers.
    Right,
}

/// A page that loads nothing, reads without scripts, prints and fits a phone. With scripts, pointing
/// at a curve shows its values. Every string given to it is text, and never markup.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    body: String,
    /// The headings, for the table of contents, and where in the body that goes.
    headings: Vec<String>,
    contents_at: Option<usize>,
}

impl Page {
    /// How every page starts, by which a program can tell one from a file that it must not replace.
    pub const START: &str = "<!DOCTYPE html>\n<!-- wobs report, format 1 -->\n";

    /// A page with only its title.
    pub fn new(title: &str) -> Page {
        Page { title: escaped(title), body: String::new(), headings: Vec::new(), contents_at: None }
    }

    /// Adds the sentences that a reader should see first, set apart.
    pub fn summary(&mut self, sentences: &[impl AsRef<str>]) -> &mut Page {
        self.body += &format!("<div class=\"summary\">\n{}</div>\n", each("p", sentences));
        self
    }

    /// Starts a section. Links to all of them go before the first.
    pub fn heading(&mut self, text: &str) -> &mut Page {
        self.contents_at.get_or_insert(self.body.len());
        self.headings.push(escaped(text));
        self.body += &format!("<h2 id=\"part-{}\">{}</h2>\n", self.headings.len(), escaped(text));
        self
    }

    /// Starts a part of a section.
    pub fn subheading(&mut self, text: &str) -> &mut Page {
        self.body += &each("h3", &[text]);
        self
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Page {
        self.body += &each("p", &[text]);
        self
    }

    /// Adds a list with bullets.
    pub fn list(&mut self, items: &[impl AsRef<str>]) -> &mut Page {
        self.body += &format!("<ul>\n{}</ul>\n", each("li", items));
        self
    }

    /// Adds a command, set as code.
    pub fn code(&mut self, text: &str) -> &mut Page {
        self.body += &each("pre", &[text]);
        self
    }

    /// Adds a table. Cells beyond the last column are set to the left.
    pub fn table(
        &mut self,
        columns: &[(impl AsRef<str>, Align)],
        rows: &[Vec<String>],
    ) -> &mut Page {
        let cell = |tag: &str, place: usize, text: &str| {
            let is_right: bool = columns.get(place).is_some_and(|column| column.1 == Align::Right);
            format!(
                "<{tag}{}>{}</{tag}>",
                if is_right { " class=\"number\"" } else { "" },
                escaped(text)
            )
        };
        let head: String = columns
            .iter()
            .enumerate()
            .map(|(place, column)| cell("th", place, column.0.as_ref()))
            .collect();
        self.body +=
            &format!("<div class=\"table\"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n");
        for row in rows {
            let cells: String =
                row.iter().enumerate().map(|(place, text)| cell("td", place, text)).collect();
            self.body += &format!("<tr>{cells}</tr>\n");
        }
        self.body += "</tbody>\n</table></div>\n";
        self
    }

    /// Adds a figure, drawn once for wide screens and paper and once for phones.
    pub fn figure(&mut self, figure: &Figure) -> &mut Page {
        let [wide, narrow] = [Medium::Page, Medium::Phone].map(|medium| draw::svg(figure, medium));
        self.body += &format!("<figure>\n{wide}{narrow}</figure>\n");
        self
    }

    /// The whole file.
    pub fn html(&self) -> String {
        let link = |(place, text): (usize, &String)| {
            format!("<a href=\"#part-{}\">{text}</a>\n", place + 1)
        };
        let links: String = self.headings.iter().enumerate().map(link).collect();
        let (opening, sections) = self.body.split_at(self.contents_at.unwrap_or(self.body.len()));
        format!(
            "{start}<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{style}</style>\n\
             </head>\n<body>\n<main>\n<h1>{title}</h1>\n{opening}<nav>\n{links}</nav>\n{sections}</main>\n\
             <script>\n{script}</script>\n</body>\n</html>\n",
            start = Page::START,
            title = self.title,
            style = include_str!("page.css"),
            script = include_str!("page.js"),
        )
    }
}

fn each(tag: &str, texts: &[impl AsRef<str>]) -> String {
    texts.iter().map(|text| format!("<{tag}>{}</{tag}>\n", escaped(text.as_ref()))).collect()
}
