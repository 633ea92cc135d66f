import type { JSX } from "preact";
import { useCapabilities } from "../lib/capabilities";
import { Checkbox, Field } from "../ui/field";
import { Form } from "../ui/form";
import { PageTitle } from "../ui/page";
import { JobProgress } from "./job-progress";
import { useJob } from "./use-job";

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

  async function upload(data: FormData): Promise<void> {
    clear();
    await start({ file: await base64Of(data.get("file") as File), sendMail: data.has("sendMail") });
  }

  return (
    <>
      <PageTitle title="Import users" lead="Each user joins the organisation that owns their address's domain." />
      <div class="card">
        <Form submit="Import" onSubmit={(_field, data) => upload(data)}>
          <p>Use an export from Outlook, or a CSV file with this first line. Users who exist already are kept.</p>
          <code class="raw">email,first_name,last_name,group</code>
          <Field name="file" label="CSV file" type="file" accept=".csv,.tsv,.txt,text/csv" />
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
