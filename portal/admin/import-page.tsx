import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useCapabilities } from "../lib/capabilities";
import { stream } from "../lib/stream";
import { useLoad } from "../lib/use-load";
import { useSession } from "../session/context";
import { Checkbox, Field, Select } from "../ui/field";
import { Form } from "../ui/form";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { ImportPreview, type Preview } from "./import-preview";
import { JobProgress } from "./job-progress";
import { useJob } from "./use-job";

const ENCODINGS = {
  "utf-8": "Unicode",
  "windows-1252": "Western European",
  "windows-1250": "Central European",
  "iso-8859-2": "Central European",
  "windows-1251": "Cyrillic",
  "koi8-r": "Cyrillic",
  "windows-1253": "Greek",
  "windows-1254": "Turkish",
  "windows-1255": "Hebrew",
  "windows-1256": "Arabic",
  "windows-1257": "Baltic",
  "windows-1258": "Vietnamese",
  "windows-874": "Thai",
  shift_jis: "Japanese",
  "euc-jp": "Japanese",
  "euc-kr": "Korean",
  gb18030: "Simplified Chinese",
  big5: "Traditional Chinese",
  cp850: "Western, from MS-DOS",
  cp852: "Central, from MS-DOS",
  cp866: "Cyrillic, from MS-DOS",
  macintosh: "Western, from a Mac",
};

interface Choice {
  file?: File;
  encoding?: string;
  /** Counts the changes, so that no preview of an earlier choice stays in view. */
  turn: number;
}

/** The file's own bytes: the relayer works out their encoding. */
function base64Of(file: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error("The file cannot be read. If it has changed, choose it again."));
    reader.readAsDataURL(file);
  });
}

export function ImportPage(): JSX.Element {
  const { mail } = useCapabilities();
  const { job, start, clear } = useJob("/v1/manage/users/import");
  const [{ file, encoding, turn }, setChoice] = useState<Choice>({ turn: 0 });
  const [confirmed, setConfirmed] = useState<number>();

  function choose(changes: Partial<Choice>): void {
    if (job?.state !== "running") clear();
    setChoice((choice) => ({ ...choice, ...changes, turn: choice.turn + 1 }));
  }

  async function upload(data: FormData): Promise<void> {
    clear();
    setConfirmed(turn);
    await start({ file: await base64Of(data.get("file") as File), encoding, sendMail: data.has("sendMail") });
  }

  return (
    <>
      <PageTitle title="Import users" lead="Each user joins the organisation that owns their address's domain." />
      <div class="card">
        <Form submit="Import" onSubmit={(_field, data) => upload(data)}>
          <p>
            Choose an export from Outlook or your directory, or a CSV file with this first line. You see what it would
            do before you import it.
          </p>
          <code class="raw">email,first_name,last_name,group</code>
          <Field
            name="file"
            label="CSV file"
            type="file"
            accept=".csv,.tsv,.txt,text/csv"
            onChange={(event) => choose({ file: event.currentTarget.files?.[0] })}
          />
          <Select label="Encoding" onChange={(event) => choose({ encoding: event.currentTarget.value || undefined })}>
            <option value="">Work it out</option>
            {Object.entries(ENCODINGS).map(([name, script]) => (
              <option key={name} value={name}>
                {script} ({name})
              </option>
            ))}
          </Select>
          {file && confirmed !== turn && <LoadedPreview key={turn} file={file} encoding={encoding} />}
          {mail && <Checkbox name="sendMail">Mail an invitation to each new user</Checkbox>}
        </Form>
      </div>
      {job && (
        <div class="card">
          <JobProgress job={job} />
        </div>
      )}
    </>
  );
}

function LoadedPreview({ file, encoding }: { file: File; encoding?: string }): JSX.Element {
  const { withStepUp } = useSession();
  const preview = useLoad(async () => {
    const body = { file: await base64Of(file), encoding };
    let reply: Preview | undefined;
    const keep = async (response: Response): Promise<void> => {
      reply = (await response.json()) as Preview;
    };
    // A large file takes longer than an ordinary call may.
    await withStepUp(() => stream("POST", "/v1/manage/users/import/preview", body, keep));
    return reply;
  });
  return <Loaded from={preview}>{(value) => value && <ImportPreview {...value} />}</Loaded>;
}
