//! Whether `sslrootcert` holds the server's own certificate. sqlx neither shows that certificate nor
//! takes a verifier, so this makes a TLS handshake of its own, and sends nothing after it.

use std::io;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{
    CryptoProvider, WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature,
};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{
    CertificateError, ClientConfig, ClientConnection, DigitallySignedStruct, SignatureScheme,
};
use sqlx::Error;
use sqlx::postgres::PgConnectOptions;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

/// PostgreSQL's `SSLRequest`: its length and its code.
const SSL_REQUEST: [u8; 8] = (8 << 32 | 80_877_103_u64).to_be_bytes();

/// Whether the server shows one of the certificates in `root`, and proves that it has the key. `root`
/// is as sqlx prints it: `file: PATH`, or the text itself.
pub(super) async fn is_in_root(options: &PgConnectOptions, root: &str) -> Result<bool, Error> {
    let Some(provider) = provider() else { return Ok(false) };
    let pem = match root.strip_prefix("file: ") {
        Some(path) => tokio::fs::read(path).await?,
        None => root.into(),
    };
    let verifier = OneOf {
        certificates: CertificateDer::pem_slice_iter(&pem)
            .collect::<Result<_, _>>()
            .map_err(tls_error)?,
        algorithms: provider.signature_verification_algorithms,
    };
    let config = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .map_err(tls_error)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();

    let host = options.get_host().trim_matches(['[', ']']);
    let name = ServerName::try_from(host.to_owned()).map_err(tls_error)?;
    let client = ClientConnection::new(Arc::new(config), name).map_err(tls_error)?;
    let address = super::setting(options, "hostaddr");
    let socket = TcpStream::connect((address.as_deref().unwrap_or(host), options.get_port()));
    Ok(completes_handshake(socket.await?, client).await?)
}

fn tls_error(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::Tls(error.into())
}

async fn completes_handshake(
    mut socket: TcpStream,
    mut client: ClientConnection,
) -> io::Result<bool> {
    socket.write_all(&SSL_REQUEST).await?;
    if socket.read_u8().await? != b'S' {
        return Ok(false);
    }
    loop {
        let mut outgoing = Vec::new();
        while client.wants_write() {
            client.write_tls(&mut outgoing)?;
        }
        socket.write_all(&outgoing).await?;
        if !client.is_handshaking() {
            return Ok(true);
        }
        let mut incoming = Vec::with_capacity(4096);
        if socket.read_buf(&mut incoming).await? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let mut unread = incoming.as_slice();
        while !unread.is_empty() {
            if client.read_tls(&mut unread)? == 0 || client.process_new_packets().is_err() {
                return Ok(false);
            }
        }
    }
}

/// The cryptography that the application's features have built into rustls, as they must have for sqlx
/// to use it. To turn one on here would make `ClientConfig::builder` panic in a program that has the
/// other. So each of rustls's modules, where it exists, shadows an empty stand-in.
#[allow(unused, deprecated, clippy::useless_conversion, reason = "it depends on those features")]
fn provider() -> Option<CryptoProvider> {
    mod absent {
        pub(super) fn default_provider() -> Option<super::CryptoProvider> {
            None
        }
    }
    use {absent as aws_lc_rs, absent as ring};
    {
        use rustls::crypto::*;
        let found: [Option<CryptoProvider>; 2] =
            [ring::default_provider().into(), aws_lc_rs::default_provider().into()];
        found.into_iter().flatten().next()
    }
}

/// Accepts exactly these certificates. sqlx's own attempt has checked the dates.
#[derive(Debug)]
struct OneOf {
    certificates: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for OneOf {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer<'_>,
        _intermediates: &[CertificateDer<'_>],
        _name: &ServerName<'_>,
        _ocsp_response: &[u8],
        _now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if self.certificates.iter().any(|known| known == shown) {
            Ok(ServerCertVerified::assertion())
        } else {
            Err(CertificateError::UnknownIssuer.into())
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
