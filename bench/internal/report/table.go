// Package report writes the figures of a benchmark as Markdown.
package report

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Table is rows of plain text under a header. A short row ends in empty cells.
type Table struct {
	Header []string
	Labels int // the number of leading columns that are aligned left
	Rows   [][]string
}

// String returns the table in Markdown, padded so that it also reads well in a terminal.
func (t *Table) String() string {
	lines := make([][]string, 1+len(t.Rows))
	widths := make([]int, len(t.Header))
	for i, row := range append([][]string{t.Header}, t.Rows...) {
		lines[i] = make([]string, len(t.Header))
		for k, cell := range row {
			lines[i][k] = Escape(cell)
			widths[k] = max(widths[k], 2, utf8.RuneCountInString(lines[i][k]))
		}
	}
	rule := make([]string, len(widths))
	for k, width := range widths {
		rule[k] = strings.Repeat("-", width-1) + ":"
		if k < t.Labels {
			rule[k] = strings.Repeat("-", width)
			widths[k] = -width // fmt pads on the right
		}
	}
	var b strings.Builder
	for _, line := range append([][]string{lines[0], rule}, lines[1:]...) {
		for k, cell := range line {
			fmt.Fprintf(&b, "| %*s ", widths[k], cell)
		}
		b.WriteString("|\n")
	}
	return b.String()
}

// Escape returns s as one line of Markdown that shows it as text.
func Escape(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch {
		case !unicode.IsPrint(r):
			r = ' '
		case strings.ContainsRune("\\|`*_[]<&~", r):
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}
