package report

import (
	"regexp"
	"strings"
)

// A Document maps the name of each section to its Markdown. In a file, a
// comment that readers do not see opens each section.
type Document map[string]string

var marker = regexp.MustCompile(`(?m)^<!-- section: (\w+) -->\r?$`)

// Parse finds the sections of a text that [Document.Text] wrote.
func Parse(text string) Document {
	d := Document{}
	bodies := marker.Split(text, -1)
	for i, match := range marker.FindAllStringSubmatch(text, -1) {
		d[match[1]] = strings.TrimSpace(bodies[i+1])
	}
	return d
}

// Text joins those of the named sections that d has, in the order given.
func (d Document) Text(order []string) string {
	var parts []string
	for _, name := range order {
		if body, ok := d[name]; ok {
			parts = append(parts, "<!-- section: "+name+" -->\n"+strings.TrimSpace(body)+"\n")
		}
	}
	return strings.Join(parts, "\n")
}
