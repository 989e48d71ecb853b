package main

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/sqpqc/sqpqc/bench/internal/report"
)

// A page collects the Markdown of the section being measured.
type page struct {
	filter   *regexp.Regexp // chooses rows by their labels
	progress io.Writer
	failures []error

	blocks []string
	table  *report.Table // the one being filled, or nil
}

// cells are the figures of a row.
type cells []string

// say adds a paragraph.
func (p *page) say(format string, args ...any) {
	p.endTable()
	p.blocks = append(p.blocks, fmt.Sprintf(format, args...)+"\n")
}

// absent says that something was left out because a program is missing.
func (p *page) absent(what string, err error) {
	p.say("%s is not available here (%s).", what, report.Escape(err.Error()))
}

// fail records an error and shows it, so that the run can go on.
func (p *page) fail(what string, err error) {
	err = fmt.Errorf("%s: %w", what, err)
	p.failures = append(p.failures, err)
	p.blocks = append(p.blocks, "**Failed:** "+report.Escape(err.Error())+"\n")
}

// startTable begins a table. Its first columns hold the labels of the rows.
func (p *page) startTable(header ...string) {
	p.endTable()
	p.table = &report.Table{Header: header}
}

// row measures and adds a row, unless the filter leaves it out.
func (p *page) row(labels cells, measure func() (cells, error)) {
	name := strings.Join(labels, " ")
	if !p.filter.MatchString(name) {
		return
	}
	figures, err := measure()
	if err != nil {
		p.fail(name, err)
		figures = cells{"FAILED"}
	}
	fmt.Fprintf(p.progress, "  %s: %s\n", report.Escape(name), strings.Join(figures, "; "))
	p.addRow(labels, figures)
}

func (p *page) addRow(labels, figures cells) {
	p.table.Labels = len(labels)
	p.table.Rows = append(p.table.Rows, append(labels, figures...))
}

func (p *page) endTable() {
	if p.table != nil && len(p.table.Rows) > 0 {
		p.blocks = append(p.blocks, p.table.String())
	}
	p.table = nil
}

// flush returns the page and empties it.
func (p *page) flush() string {
	p.endTable()
	text := strings.Join(p.blocks, "\n")
	p.blocks = nil
	return text
}

// atMost returns the cells of a target that a figure must not exceed.
func atMost(figure, target float64, format func(float64) string) cells {
	return cells{format(figure), "≤ " + format(target), report.Verdict(figure <= target)}
}

// atLeast returns the cells of a target that a figure must reach.
func atLeast(figure, target float64, format func(float64) string) cells {
	return cells{format(figure), "≥ " + format(target), report.Verdict(figure >= target)}
}

// provided returns the cells of a target that has a further condition.
func (c cells) provided(ok bool) cells {
	if !ok {
		c[len(c)-1] = report.Verdict(false)
	}
	return c
}

func percent(x float64) string { return report.Number(100*x) + "%" }

func times(x float64) string {
	if math.IsNaN(x) {
		return report.None
	}
	return report.Number(x) + "×"
}
