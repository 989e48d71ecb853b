package main

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
)

// moduleFormat makes go list print the name and the folder of a package's
// module, if that is a dependency.
const moduleFormat = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}"

// notices returns the licences of Go and of the modules that pkg links for t.
func (t target) notices(pkg string) ([]byte, error) {
	goroot, err := t.runGo("env", "GOROOT")
	if err != nil {
		return nil, err
	}
	goLicence, err := fs.ReadFile(os.DirFS(strings.TrimSpace(string(goroot))), "LICENSE")
	if err != nil {
		return nil, fmt.Errorf("the licence of Go: %w", err)
	}
	text := []byte("This program contains the following software of others.\n")
	text = appendNotice(text, "Go: LICENSE", goLicence)

	list, err := t.runGo("list", "-deps", "-f", moduleFormat, pkg)
	if err != nil {
		return nil, err
	}
	folders := make(map[string]string)
	for line := range strings.Lines(string(list)) {
		if module, dir, ok := strings.Cut(strings.TrimSpace(line), "\t"); ok {
			folders[module] = dir
		}
	}
	for _, module := range slices.Sorted(maps.Keys(folders)) {
		if text, err = appendLicences(text, module, os.DirFS(folders[module])); err != nil {
			return nil, err
		}
	}
	return text, nil
}

var licenceName = regexp.MustCompile(`(^|[-_])(LICEN[CS]E|COPYING|NOTICE|PATENTS)(\.txt|\.md|-\w+)?$`)

// appendLicences appends all the licence files of a module, which must have one.
// Those in its folders count too: they cover code that it took from elsewhere.
func appendLicences(text []byte, module string, root fs.FS) ([]byte, error) {
	before := len(text)
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !licenceName.MatchString(entry.Name()) {
			return err
		}
		licence, err := fs.ReadFile(root, name)
		text = appendNotice(text, module+": "+name, licence)
		return err
	})
	if err == nil && len(text) == before {
		err = fmt.Errorf("module %s has no licence file", module)
	}
	return text, err
}

func appendNotice(text []byte, title string, licence []byte) []byte {
	return fmt.Appendf(text, "\n%s\n%s\n\n%s", title, strings.Repeat("=", len(title)), licence)
}
