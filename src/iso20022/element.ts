import { Problem, type ProblemKind } from "../http/problem.ts";

/** An element of a parsed document. Paths are local names with slashes, and faults name the line. */
export class Element {
  readonly name: string;
  readonly namespace: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: Element[] = [];
  readonly #line: number;
  content = "";

  constructor(name: string, namespace: string, attributes: Record<string, string>, line: number) {
    this.name = name;
    this.namespace = namespace;
    this.attributes = attributes;
    this.#line = line;
  }

  /** Leaves out extensions, which are children in a namespace of their own. */
  all(name: string): Element[] {
    return this.children.filter(
      (child) =>
        child.name === name &&
        (child.namespace === this.namespace || !child.namespace || !this.namespace),
    );
  }

  /** The one element at the path. Two readers could each take a different one of two. */
  find(path: string): Element | undefined {
    let element: Element | undefined = this;
    for (const name of path.split("/")) {
      const [first, second]: Element[] = element?.all(name) ?? [];
      if (second) throw second.fault("must not be repeated");
      element = first;
    }
    return element;
  }

  get(path: string): Element {
    const element = this.find(path);
    if (!element) throw this.fault(`needs ${path}`, "missing");
    return element;
  }

  /** The element's own text, without the white space around it. */
  value(maxLength = 140): string {
    const value = this.content.trim();
    if (this.children.length > 0) throw this.fault("must hold only text");
    if (value === "" || (value.length > maxLength && [...value].length > maxLength)) {
      throw this.fault(`must have 1 to ${maxLength} characters`, "too_long_or_short");
    }
    return value;
  }

  /** The text at the path. An empty element counts as none. */
  text(path: string, maxLength?: number): string | undefined {
    const element = this.find(path);
    return element?.content.trim() || element?.children[0] ? element.value(maxLength) : undefined;
  }

  fault(message: string, kind: ProblemKind = "malformed"): Problem {
    return new Problem(kind, message, `${this.name} (line ${this.#line})`);
  }
}
