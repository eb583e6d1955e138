import type { Queryable } from "../../../store/database.ts";

/** The body of an initiation, as it was sent. */
export interface Document {
  readonly contentType: string;
  readonly content: Buffer;
}

export async function saveDocument(db: Queryable, id: string, document: Document): Promise<void> {
  const insert = "INSERT INTO berlin_documents VALUES ($1, $2, $3) ON CONFLICT DO NOTHING";
  await db.query(insert, [id, document.contentType, document.content]);
}

export async function loadDocument(db: Queryable, id: string): Promise<Document> {
  const [document] = await db.query<Document>(
    'SELECT content_type AS "contentType", content FROM berlin_documents WHERE payment_id = $1',
    [id],
  );
  if (!document) throw new Error(`The payment ${id} has no document`);
  return document;
}
