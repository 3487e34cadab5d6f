// The forms of the replies that the page reads.

interface Domain {
  instance: number;
  protocol: string;
}
interface Named {
  id: string;
  name: string | null;
}
interface MapNode extends Named {
  lan: boolean;
  known: boolean;
  areas: string[];
  hidden: number;
  spokes: number;
}
interface MapLink {
  from: string;
  to: string;
  local: string | null;
  far_local: string | null;
  area: string;
  cost: number;
  back: number | null;
  state: string;
  reason: string;
  twins: number;
  /** The link's name in a what-if. */
  target: string;
}
interface Neighborhood extends Domain {
  routers: number;
  link_count: number;
  whole: boolean;
  domain_count: number;
  domains: Domain[];
  warnings: string[];
  nodes: MapNode[];
  links: MapLink[];
}
interface Drain extends Domain {
  router: Named;
  neighbor: Named;
  local: string | null;
  state: string;
  reason: string;
  at_fault: Named[];
}
interface Drains {
  counts: Record<string, number>;
  rows: Drain[];
}
interface Hit extends Domain, Named {
  prefix: string | null;
}
interface Hop {
  from: string;
  to: string;
  local: string | null;
  lan: string | null;
  cost: number;
  total: number;
}
interface Verdict {
  verdict: string;
  reason: string;
}
type Query = Record<string, string | number | string[] | undefined>;
