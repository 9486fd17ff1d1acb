package manual

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
)

var (
	codeSpan   = regexp.MustCompile("`[^`]*`")
	link       = regexp.MustCompile(`\]\(<?([^)>\s]+)[^)]*\)|^\[[^\]^]+\]:\s+(\S+)|\b(?:href|src)="([^"]+)"`)
	linkTarget = regexp.MustCompile(`\]\([^)]*\)`)
	heading    = regexp.MustCompile(`^#{1,6}\s+(.*?)[\s#]*$`)
	notInSlug  = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// CheckLinks reports each relative link of a page that leads to no file, or to no heading in it.
func CheckLinks(files fs.FS, name string) error {
	page, err := fs.ReadFile(files, name)
	if err != nil {
		return err
	}
	var faults []error
	_, prose := parse(string(page))
	for _, l := range prose {
		for _, found := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(l.text, ""), -1) {
			target := found[1] + found[2] + found[3]
			if err := follow(files, name, target); err != nil {
				faults = append(faults, fmt.Errorf("%s:%d: %s: %w", name, l.number, target, err))
			}
		}
	}
	return errors.Join(faults...)
}

func follow(files fs.FS, name, target string) error {
	u, err := url.Parse(target)
	if err != nil || u.Scheme != "" || u.Host != "" {
		return err
	}
	if u.Path != "" {
		name = path.Join(path.Dir(name), u.Path)
	}
	if _, err := fs.Stat(files, name); err != nil {
		return errors.New("no such file")
	}
	if u.Fragment == "" || path.Ext(name) != ".md" {
		return nil
	}
	page, err := fs.ReadFile(files, name)
	if err == nil && !slices.Contains(anchors(string(page)), u.Fragment) {
		return errors.New("no such heading")
	}
	return err
}

// anchors names a page's headings as GitHub does.
func anchors(page string) (names []string) {
	seen := map[string]int{}
	_, prose := parse(page)
	for _, l := range prose {
		if found := heading.FindStringSubmatch(l.text); found != nil {
			title := strings.ToLower(linkTarget.ReplaceAllString(found[1], ""))
			slug := strings.ReplaceAll(notInSlug.ReplaceAllString(title, ""), " ", "-")
			if seen[slug]++; seen[slug] > 1 {
				slug = fmt.Sprintf("%s-%d", slug, seen[slug]-1)
			}
			names = append(names, slug)
		}
	}
	return names
}
