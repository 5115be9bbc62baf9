/** A `[model]` table, which may be faulty. */
type ModelTable = Json & { compartments: Record<string, Json>; flows: Json[]; let?: Json };

type Draft = {
  table?: ModelTable | null;
  text: string;
  /** The text was typed in last, so the table follows it. */
  isText: boolean;
  isEdited: boolean;
  /** Names that the user has said are no slips. */
  new: string[];
  values: Fields;
};

/** callbacks/model/drafts.py */
type Fault = { where: string; text: string; name?: string; meant?: string };

/** callbacks/model/editor.py */
type Drafted = {
  revision: number;
  table: ModelTable | null;
  text: string | null;
  faults: Fault[];
  fields: Fields | null;
  loss: string;
  /** The parameters that the draft uses and does not declare. */
  added: string[];
  values: Fields;
  diagram: string | null;
  equations: string | null;
};

/** callbacks/model/equations.py */
type ModelPictures = {
  diagram: string;
  equations: string;
  /** For each flow and frame, its share of the largest flow. */
  shares: number[][] | null;
  outcome: string;
  lacksPeriod: boolean;
};
