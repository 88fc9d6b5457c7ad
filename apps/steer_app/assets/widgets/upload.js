// A place to drop or choose one file. It is streamed to the server, and then the view's
// on_uploaded(key) is called; workspace.uploads[key] is its path.

export function mount(node, send, { base }) {
  if (base === undefined) return; // a notebook has no server to take it
  node.innerHTML = '<label class="upload"><input type="file"><span role="status"></span></label>';
  const [input, status] = node.querySelectorAll("input, span");
  let prompt = "";
  function upload(file) {
    if (!file) return;
    const request = new XMLHttpRequest();
    request.open("PUT", `${base}/upload?name=${encodeURIComponent(file.name)}`);
    request.upload.onprogress = (event) => (status.textContent = `Copying ${file.name}: ${Math.round((100 * event.loaded) / event.total)}%`);
    request.onloadend = () => {
      input.value = "";
      status.textContent = request.status === 200 ? prompt : `${file.name} could not be copied. Zip a folder first, and check that the disk has room.`;
      if (request.status === 200) send("uploaded", JSON.parse(request.responseText));
    };
    request.send(file);
  }
  input.onchange = () => upload(input.files[0]);
  node.ondragover = (event) => event.preventDefault();
  node.ondrop = (event) => {
    event.preventDefault();
    upload(event.dataTransfer.files[0]);
  };
  return (props) => (status.textContent = prompt = props.prompt ?? "Drop a file here, or click to choose one");
}
