import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Icon } from "../ui/icon";

/** Counts from the relayer's figure, so that a device whose clock is wrong still shows the truth. */
export function Countdown({ seconds, onEnd }: { seconds: number; onEnd(): void }): JSX.Element {
  const [left, setLeft] = useState(seconds);
  useEffect(() => {
    const end = Date.now() + seconds * 1000;
    const timer = setInterval(() => {
      const left = Math.max(0, Math.round((end - Date.now()) / 1000));
      setLeft(left);
      if (left === 0) onEnd();
    }, 1000);
    return () => clearInterval(timer);
  }, [seconds]);
  return (
    <span class="muted small countdown" role="timer">
      <Icon name="clock" /> Expires in {Math.floor(left / 60)}:{String(left % 60).padStart(2, "0")}
    </span>
  );
}
